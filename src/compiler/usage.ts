// What a schedule took from the calibration set, noted while it is linked.

/** Whether something served to prepare the qubits, to play on them or to read them. */
export type Purpose = 'reset' | 'pulses' | 'readout';

const PURPOSE_OF_GATE = new Map<string, Purpose>([
  ['reset', 'reset'],
  ['active_reset', 'reset'],
  ['measure', 'readout'],
]);

export const variableKey = (owner: string, variable: string): string => `${owner}.${variable}`;
export const gateKey = (gate: string): string => `gate ${gate}`;
export const clockKey = (suffix: string): string => `clock ${suffix}`;

/** A gate or a clock has no owner. */
export function parseKey(key: string): { readonly owner?: string; readonly name: string } {
  const dot = /^(gate|clock) /.test(key) ? -1 : key.lastIndexOf('.');
  return dot < 0 ? { name: key } : { owner: key.slice(0, dot), name: key.slice(dot + 1) };
}

export class Usage {
  /** The variables, gates and clocks by their keys. A variable that a sweep or an overlay replaced was not used. */
  readonly keys: Readonly<Record<Purpose, Set<string>>> = { reset: new Set(), pulses: new Set(), readout: new Set() };
  /** The variables that the schedule's author read, where the compiler cannot see what became of them. */
  readonly read = new Set<string>();
  readonly ports = new Set<string>();
  purpose: Purpose = 'pulses';

  note(key: string): void {
    this.keys[this.purpose].add(key);
  }

  /** All that a gate uses serves that gate's purpose, the gates inside it too. */
  inGate<Result>(gate: string, link: () => Result): Result {
    const outer = this.purpose;
    if (outer === 'pulses') this.purpose = PURPOSE_OF_GATE.get(gate) ?? outer;
    try {
      this.note(gateKey(gate));
      return link();
    } finally {
      this.purpose = outer;
    }
  }
}
