import type { Complex } from './numbers.js';

const { cos, sin, exp, hypot, atan2 } = Math;

export const ZERO: Complex = { real: 0, imag: 0 };
export const ONE: Complex = { real: 1, imag: 0 };

export const complex = (real: number, imag: number): Complex => ({ real, imag });
export const polar = (size: number, angle: number): Complex => complex(size * cos(angle), size * sin(angle));
export const add = (a: Complex, b: Complex): Complex => complex(a.real + b.real, a.imag + b.imag);
export const subtract = (a: Complex, b: Complex): Complex => complex(a.real - b.real, a.imag - b.imag);
export const scale = (a: Complex, factor: number): Complex => complex(a.real * factor, a.imag * factor);
export const magnitude = (a: Complex): number => hypot(a.real, a.imag);
export const argument = (a: Complex): number => atan2(a.imag, a.real);

export function multiply(a: Complex, b: Complex): Complex {
  return complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real);
}

export function divide(a: Complex, b: Complex): Complex {
  return scale(multiply(a, complex(b.real, -b.imag)), 1 / (b.real * b.real + b.imag * b.imag));
}

/** e^(rate · time) */
export const grown = (rate: Complex, time: number): Complex => polar(exp(rate.real * time), rate.imag * time);

/** The integral of e^(rate · t) from 0 to `time`. */
export function integral(rate: Complex, time: number): Complex {
  const isFlat = magnitude(rate) * time < 1e-7;
  return isFlat ? complex(time, 0) : divide(subtract(grown(rate, time), ONE), rate);
}
