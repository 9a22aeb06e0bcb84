import type { Expression } from './expression.js';
import type { AcquisitionOptions, Gate } from './operation.js';

/** Any gate that a linker defines. */
export function gate(name: string, targets: readonly string[], parameters?: Record<string, Expression>): Gate {
  return { kind: 'gate', name, targets, parameters };
}

/** A rotation by `theta` about the equatorial axis at `phi` from X. */
export const rxy = (qubit: string, theta: Expression, phi: Expression = 0): Gate =>
  gate('rxy', [qubit], { theta, phi });
export const x = (qubit: string): Gate => gate('x', [qubit]);
export const y = (qubit: string): Gate => rxy(qubit, Math.PI, Math.PI / 2);
export const x90 = (qubit: string): Gate => rxy(qubit, Math.PI / 2);
export const y90 = (qubit: string): Gate => rxy(qubit, Math.PI / 2, Math.PI / 2);

/** A virtual Z rotation: it shifts the phase of later pulses and takes no time. */
export const rz = (qubit: string, theta: Expression): Gate => gate('rz', [qubit], { theta });

/** Waits for the qubit to relax. */
export const reset = (qubit: string): Gate => gate('reset', [qubit]);

/** Measures the qubit, and flips it if it read 1. */
export const activeReset = (qubit: string): Gate => gate('active_reset', [qubit]);

/** The result goes to the channel named after the qubit, unless `acquisition` names another. */
export function measure(qubit: string, acquisition?: AcquisitionOptions): Gate {
  return { kind: 'gate', name: 'measure', targets: [qubit], acquisition };
}

/** One cross-resonance pulse; `scale` multiplies its amplitude. */
export function crossResonance(control: string, target: string, scale: Expression = 1): Gate {
  return gate('cr', [control, target], { scale });
}

export const zx90 = (control: string, target: string): Gate => gate('zx90', [control, target]);
export const cz = (control: string, target: string): Gate => gate('cz', [control, target]);
