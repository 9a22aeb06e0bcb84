import type { Store } from '../../store/store.js';
import { QUBIT_PULSE } from './dependencies.js';
import { Freshness } from './freshness.js';
import { changeBehind, originOf } from './origins.js';

/** Says what is doubtful about a value on which a gate is about to be built, as in "is stale". */
export type Doubts = (target: string, variable: string) => string | undefined;

export function doubtsIn(store: Store): Doubts {
  const revision = store.revisions.head();
  const freshness = new Freshness(store, revision);
  return (target, variable) => {
    const change = QUBIT_PULSE.includes(variable) ? changeBehind(store, revision, target, variable) : undefined;
    if (!change) return undefined;
    if (change.source) return freshness.whyStale(target, variable) && 'is stale';
    const isReplaced =
      originOf(store, change) === 'hand' && store.revisions.lastMeasurement(target, variable, revision);
    return isReplaced ? 'was set by hand' : undefined;
  };
}
