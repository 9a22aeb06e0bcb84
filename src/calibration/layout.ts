import { pairName } from '../operations/names.js';

/** How a chip is connected, as its designers know it. */
export interface ChipLayout {
  readonly qubits: readonly string[];
  /** Coupled pairs, each as [control, target]. */
  readonly couplings: readonly (readonly [string, string])[];
  /** The qubits that share each readout line. */
  readonly feedlines: readonly (readonly string[])[];
}

/** The qubit itself, or the control and the target of a pair. */
export function qubitsOf(layout: ChipLayout, target: string): readonly string[] {
  return layout.couplings.find((pair) => pairName(...pair) === target) ?? [target];
}

export function neighboursOf(layout: ChipLayout, qubit: string): string[] {
  return layout.couplings.flatMap(([a, b]) => (a === qubit ? [b] : b === qubit ? [a] : []));
}

/** The qubits on this qubit's readout line, itself included. */
export function feedlineOf(layout: ChipLayout, qubit: string): readonly string[] {
  return layout.feedlines.find((line) => line.includes(qubit)) ?? [qubit];
}
