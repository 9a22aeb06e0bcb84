import type { Expression } from './expression.js';
import type { Acquisition, ClockOperation, Idle, Line, Marker, Pulse, VoltageOffset } from './operation.js';

export type PulseSettings = Omit<Pulse, 'kind' | 'envelope'>;

export function squarePulse(settings: PulseSettings): Pulse {
  return { kind: 'pulse', envelope: { shape: 'square' }, ...settings };
}

export function gaussianPulse(settings: PulseSettings): Pulse {
  return { kind: 'pulse', envelope: { shape: 'gaussian' }, ...settings };
}

export function dragPulse({ drag, ...settings }: PulseSettings & { readonly drag: Expression }): Pulse {
  return { kind: 'pulse', envelope: { shape: 'gaussian', drag }, ...settings };
}

export function rampPulse(settings: PulseSettings): Pulse {
  return { kind: 'pulse', envelope: { shape: 'ramp' }, ...settings };
}

export function flatTopPulse({ rise, ...settings }: PulseSettings & { readonly rise: Expression }): Pulse {
  return { kind: 'pulse', envelope: { shape: 'flat-top', rise }, ...settings };
}

/** One sample a nanosecond, in fractions of full scale. */
export function sampledPulse(line: Line, i: readonly number[], q?: readonly number[]): Pulse {
  return { kind: 'pulse', ...line, envelope: { shape: 'samples', i, q }, duration: i.length * 1e-9, amplitude: 1 };
}

export function voltageOffset(line: Line, i: Expression, q?: Expression): VoltageOffset {
  return { kind: 'offset', ...line, i, q };
}

export function acquire(settings: Omit<Acquisition, 'kind'>): Acquisition {
  return { kind: 'acquire', ...settings };
}

export const marker = (port: string, duration: Expression): Marker => ({ kind: 'marker', port, duration });
export const idle = (duration: Expression): Idle => ({ kind: 'idle', duration });

export function setFrequency(clock: string, frequency: Expression): ClockOperation {
  return { kind: 'set-frequency', clock, frequency };
}

export const shiftPhase = (clock: string, phase: Expression): ClockOperation => ({ kind: 'shift-phase', clock, phase });
export const resetPhase = (clock: string): ClockOperation => ({ kind: 'reset-phase', clock });
