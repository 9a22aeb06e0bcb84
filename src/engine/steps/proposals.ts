import type { Change } from '../../store/revisions.js';
import type { Store } from '../../store/store.js';

/** What a run's steps before a wave found and did not merely confirm, in order: a later value of a slot overrules. */
export function proposalsOf(store: Store, run: number, beforeWave = Infinity): Required<Omit<Change, 'source'>>[] {
  const outcomes = store.steps
    .ofRun(run)
    .flatMap((step) => (step.wave < beforeWave ? store.outcomes.ofStep(step) : []))
    .filter(({ withdrawn }) => !withdrawn || withdrawn.wave > beforeWave);
  return outcomes.flatMap((outcome) =>
    Object.entries(outcome.status === 'accepted' ? outcome.values : {})
      .filter(([variable]) => !outcome.confirmed?.includes(variable))
      .map(([variable, entry]) => ({ target: outcome.target, variable, entry })),
  );
}
