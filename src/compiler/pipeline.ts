import type { CalibrationSet } from '../calibration/calibration-set.js';
import { InputError } from '../common/errors.js';
import { unknownName } from '../common/suggest.js';

/** A pure step of compilation. */
export interface Pass<Input, Output = Input> {
  readonly name: string;
  readonly summary: string;
  run(input: Input, set: CalibrationSet): Output;
}

/** An immutable list of named passes, each fed by the one before. */
export class Pipeline<Input, Output> {
  private constructor(readonly passes: readonly Pass<never, unknown>[]) {
    const repeated = passes.find(({ name }, index) => this.indexOf(name) !== index);
    if (repeated) throw new InputError(`two passes are named "${repeated.name}"`);
    Object.freeze(passes);
  }

  static of<Input, Output>(pass: Pass<Input, Output>): Pipeline<Input, Output> {
    return new Pipeline([pass]);
  }

  followedBy<Next>(pass: Pass<Output, Next>): Pipeline<Input, Next> {
    return new Pipeline([...this.passes, pass]);
  }

  /** `pass` takes and returns what the named pass returns. */
  insertAfter<Stage>(name: string, pass: Pass<Stage>): Pipeline<Input, Output> {
    return new Pipeline(this.passes.toSpliced(this.indexOf(name) + 1, 0, pass));
  }

  /** `pass` takes and returns what the named pass does. */
  replace<From, To>(name: string, pass: Pass<From, To>): Pipeline<Input, Output> {
    return new Pipeline(this.passes.with(this.indexOf(name), pass));
  }

  run(input: Input, set: CalibrationSet): Output {
    return this.passes.reduce<unknown>((stage, pass) => pass.run(stage as never, set), input) as Output;
  }

  private indexOf(name: string): number {
    const names = this.passes.map((pass) => pass.name);
    if (!names.includes(name)) throw new InputError(unknownName('pass', name, names));
    return names.indexOf(name);
  }
}
