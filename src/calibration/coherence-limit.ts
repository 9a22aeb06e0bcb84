export interface Lifetimes {
  readonly t1: number;
  readonly t2Echo: number;
}

/** The average error that relaxation and dephasing alone give a gate of this many seconds on these qubits. */
export function coherenceLimit(qubits: readonly Lifetimes[], duration: number): number {
  const processFidelity = qubits.reduce(
    (product, { t1, t2Echo }) => (product * (1 + Math.exp(-duration / t1) + 2 * Math.exp(-duration / t2Echo))) / 4,
    1,
  );
  const dimension = 2 ** qubits.length;
  return (dimension * (1 - processFidelity)) / (dimension + 1);
}
