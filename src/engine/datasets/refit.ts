// Today's analysis of data that was measured before. It needs no instrument, and writes no value.
import { InputError } from '../../common/errors.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { Experiment, Verdict } from '../../experiments/experiment.js';
import type { StepKey } from '../../store/ids.js';
import type { Outcome } from '../../store/outcomes.js';
import type { Store } from '../../store/store.js';
import { Analyser, type Options, outcomeOf } from '../steps/analyser.js';
import type { StepInput } from '../steps/step.js';
import { readStep } from './read-step.js';
import { type FindExperiment, scanId } from './stored-step.js';

/**
 * Stored options are JSON. Those that still are what the graph gave are taken from the experiment's schema again,
 * which may make more of them than JSON holds, and so is the default of an option that has been added since.
 */
function withTodaysOptions(dataset: Dataset, experiment: Experiment, { targets }: StepInput): Dataset {
  const { options: stored, target } = dataset;
  const given = targets.find(({ name }) => name === target)?.options ?? {};
  const kept = Object.entries(experiment.options.safeParse(given).data ?? {}).filter(([name, value]) =>
    Object.hasOwn(stored, name) ? JSON.stringify(value) === JSON.stringify(stored[name]) : !Object.hasOwn(given, name),
  );
  return { ...dataset, options: { ...stored, ...Object.fromEntries(kept) } };
}

/** Gives the verdict on any round of any target of a step whose datasets were read from the store or a file. */
export function refitter(
  experiment: Experiment,
  input: StepInput,
  datasetsOf: (target: string) => readonly Dataset[],
): (target: string, round: number) => Verdict<Options> {
  const known = new Map<string, Dataset[]>();
  const restored = (target: string): Dataset[] => {
    const datasets = known.get(target) ?? datasetsOf(target).map((own) => withTodaysOptions(own, experiment, input));
    known.set(target, datasets);
    return datasets;
  };
  const analyser = new Analyser(experiment, input, restored);
  return (target, round) => analyser.verdictOf(restored(target)[round]);
}

export interface Refit {
  readonly outcomes: Record<string, Outcome>;
  /** Each scan that was analysed, in order. */
  readonly fits: { readonly id: string; readonly verdict: Verdict['kind']; readonly reason?: string }[];
}

/** As in a run, a target's outcome is its first verdict that asks for no other scan. */
export async function refitStep(
  store: Store,
  key: StepKey,
  experimentNamed: FindExperiment,
  only?: string,
): Promise<Refit> {
  const step = await readStep(store, key, experimentNamed);
  const experiment = await experimentNamed(step.record.experiment);
  const verdictOf = refitter(experiment, step.input, (target) => step.datasetsOf(target));
  const fits: Refit['fits'] = [];

  function refitTarget(target: string): Outcome {
    const scans = step.scans.get(target) ?? [];
    let reason = 'it has not been measured';
    for (const scan of scans) {
      const id = scanId(key, scan);
      if (!scan.dataset) {
        throw new InputError(
          `an earlier release stored the scan ${id} without its sweep, and ${experiment.name} has changed since`,
        );
      }
      const verdict = verdictOf(target, scan.round);
      fits.push({ id, verdict: verdict.kind, reason: verdict.kind === 'accept' ? undefined : verdict.reason });
      if (verdict.kind !== 'rescan') return outcomeOf(verdict) as Outcome;
      reason = `${verdict.reason}; it asks for another scan, which was never taken`;
    }
    // The run may have been unable to play the scan that was asked for.
    const stored = step.outcomes.get(target);
    const wasUnplayable = stored?.status === 'refused' && scans.every(({ analysis }) => analysis?.verdict === 'rescan');
    return { status: 'refused', reason: wasUnplayable ? stored.reason : reason };
  }

  const targets = only === undefined ? step.record.targets : [only];
  return { outcomes: Object.fromEntries(targets.map((target) => [target, refitTarget(target)])), fits };
}
