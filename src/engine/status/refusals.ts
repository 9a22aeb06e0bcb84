// The refusals that still stand, and what they speak against.
import type { OutcomeRecord } from '../../store/outcomes.js';
import type { Store } from '../../store/store.js';
import { CHECKED } from './dependencies.js';
import type { Freshness } from './freshness.js';

export class Refusals {
  private readonly byTarget = new Map<string, OutcomeRecord[]>();

  /** Those that were made after `revision` are left out. */
  constructor(
    store: Store,
    private readonly freshness: Freshness,
    revision = Infinity,
  ) {
    for (const refusal of store.outcomes.standingRefusals()) {
      if (refusal.baseRevision <= revision) this.byTarget.set(refusal.target, [...this.of(refusal.target), refusal]);
    }
  }

  get targets(): string[] {
    return [...this.byTarget.keys()];
  }

  /** Each stands until its experiment passes. The newest is first. */
  of(target: string): readonly OutcomeRecord[] {
    return this.byTarget.get(target) ?? [];
  }

  /** The drift check that a value has failed since it was measured. */
  failedCheck(target: string, variable: string): OutcomeRecord | undefined {
    return this.of(target).find(({ experiment, run, step }) => {
      const source =
        CHECKED.get(experiment)?.includes(variable) && this.freshness.measurementOf(target, variable)?.source;
      return source && (source.run - run || source.step - step) < 0;
    });
  }
}
