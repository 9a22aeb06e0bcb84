import type { CalibrationSet } from '../calibration/calibration-set.js';
import { InputError } from '../common/errors.js';
import type { Value } from '../operations/value.js';

/** One target's view of the snapshot, with any trial values laid over it. */
export class TargetValues {
  constructor(
    private readonly set: CalibrationSet,
    readonly target: string,
    /** The qubit itself, or the control and the target of a pair. */
    readonly qubits: readonly string[] = [target],
    readonly overlay: Readonly<Record<string, Value>> = {},
    /** Hears of each stored value that is read. */
    private readonly onRead?: (owner: string, variable: string) => void,
  ) {}

  /** Whether `get` has an answer, be it only the variable's default. */
  has(name: string): boolean {
    return Object.hasOwn(this.overlay, name) || this.set.has(this.target, name);
  }

  get(name: string): Value {
    const scope = this.set.scope(this.target, (owner, variable) => {
      if (owner === this.target && Object.hasOwn(this.overlay, variable)) return this.overlay[variable];
      this.onRead?.(owner, variable);
      return undefined;
    });
    return scope(name) as Value;
  }

  number(name: string): number {
    const value = this.get(name);
    if (typeof value !== 'number') throw new InputError(`${this.target}.${name} is not one real number`);
    return value;
  }

  /** The standard error of a value that was measured and is not stale. */
  error(name: string): number | undefined {
    return Object.hasOwn(this.overlay, name) ? undefined : this.set.entry(this.target, name)?.error;
  }

  isMeasured(name: string): boolean {
    return this.error(name) !== undefined;
  }

  /** The values of another qubit, such as one of a pair's. */
  of(qubit: string): TargetValues {
    return new TargetValues(this.set, qubit, [qubit], {}, this.onRead);
  }

  with(overlay: Readonly<Record<string, Value>>): TargetValues {
    return new TargetValues(this.set, this.target, this.qubits, { ...this.overlay, ...overlay }, this.onRead);
  }
}
