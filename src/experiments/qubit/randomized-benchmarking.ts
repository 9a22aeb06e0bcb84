// Each sequence is measured ending in 0 and in 1, so the decay's baseline is known and it need not be followed to its end.
import { z } from 'zod';
import { coherenceLimit } from '../../calibration/coherence-limit.js';
import { clamp, range, sum } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import { fitPairedBenchmarking } from '../../fitting/analyses/paired-endings.js';
import { measure, rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { over, type Section } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, retryFit, shotFactor, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { CLIFFORDS, recoveryOf } from '../toolkit/cliffords.js';
import { moreOrEnough } from '../toolkit/precision.js';
import { resetOption, withReset } from '../toolkit/reset.js';
import { pairedScanOf, shotNoise } from '../toolkit/signal.js';

const PULSES_PER_CLIFFORD = 1.875;
/** Long sequences fill an instrument's memory, so past this depth a decay is followed less far. */
const COMFORTABLE_DEPTH = 1000;
const [SHALLOWEST, DEEPEST] = [10, 4000];
/** In units of the greatest depth. The shallow ones are cheap, and fix the amplitude. Four deep ones are seldom all lucky. */
const DEPTHS = [0, 0, 0.01, 0.55, 0.7, 0.85, 1];
/** Sequences that scatter by more than this share of their loss call for more of them, and not for more shots. */
const WIDE_SCATTER = 0.15;
/** At each depth in one scan, for the instrument's memory. */
const MOST_SEQUENCES = 7;
const FEWEST_SHOTS = 50;
/** Coherent errors can need hundreds of sequences, so in the end an error of this many times the goal is accepted. */
const TOLERABLE = 2.5;

const options = z.object({
  /** The greatest depth; by default it follows from T1 and T2. */
  depth: z.int().min(10).max(100_000).optional(),
  /** Random sequences at each depth. Rescans add more if they scatter. */
  sequences: z.int().min(1).max(200).default(1),
  precision: z.number().min(0.005).max(0.5).default(0.08),
  seed: z.int().default(0),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

function leastError(values: TargetValues): number {
  const t1 = values.number('t1');
  const t2 = values.has('t2_echo') ? values.number('t2_echo') : t1;
  return coherenceLimit([{ t1, t2Echo: t2 }], PULSES_PER_CLIFFORD * values.number('xy_pulse_durations'));
}

function depthFor(error: number): number {
  const decayDepth = 0.5 / error;
  return Math.round(clamp(clamp(COMFORTABLE_DEPTH, 0.4 * decayDepth, decayDepth), SHALLOWEST, DEEPEST));
}

function sequenceSection(qubit: string, depth: number, random: Random): Section {
  const sequence = range(depth).map(() => random.below(CLIFFORDS.length));
  const gatesOf = CLIFFORDS.map((turns) =>
    turns.map(({ axis, quarters }) => rxy(qubit, (quarters * Math.PI) / 2, (axis * Math.PI) / 2)),
  );
  const gates: Operation[] = [...sequence, recoveryOf(sequence)].flatMap((clifford) => gatesOf[clifford]);
  return {
    sweep: over({ depth: [depth, depth], ending: [0, Math.PI] }),
    body: [...gates, rxy(qubit, 'ending'), measure(qubit)],
  };
}

export const randomizedBenchmarking = defineExperiment({
  name: 'randomized-benchmarking',
  summary: 'The error per single-qubit Clifford',
  neighbours: 'apart',
  writes: ['clifford_errors'],
  mostRounds: 6,
  mostTargets: 16,
  options,

  schedule(qubit, values, options, context) {
    const { depth = depthFor(leastError(values)), sequences, precision, seed } = options;
    const random = new Random(qubit, seed, context.earlier.length);
    const sections = range(sequences).flatMap(() =>
      DEPTHS.map((share) => sequenceSection(qubit, Math.ceil(share * depth) || 1, random)),
    );
    const decay = Math.min(1, 2 * leastError(values) * depth);
    const needed = ((1.6 * Math.exp(decay / 2) * shotNoise(values)) / (decay * precision)) ** 2 / sequences;
    return {
      name: 'randomized-benchmarking',
      shots: options.shots ?? Math.ceil(clamp(needed, FEWEST_SHOTS, 5000)),
      sections: withReset({ ...context, values, options }, 2.5, ...sections),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    // Another kind of reset gives another contrast.
    const rounds = [...context.earlier, round].filter((other) => other.options.reset === options.reset);
    const scans = rounds.map((other) => pairedScanOf(other.readings, values, 'depth'));
    const fit = fitPairedBenchmarking(scans, { incoherent: leastError(values) });
    const plots = [fit.plot];
    if (fit.status === 'refused') {
      const depth = Math.max(...readings.sections.flatMap((_, section) => readings.axis('depth', { section })));
      const next = { zoom: Math.max(SHALLOWEST, Math.round(depth / 8)), widen: Math.min(3 * depth, DEEPEST) };
      if (fit.remedy !== 'zoom' && fit.remedy !== 'widen')
        return retryFit(
          fit,
          round,
          context,
          plots,
          'the gates may leak, or drift: run retune, or lengthen xy_pulse_durations',
        );
      if (fit.remedy === 'zoom' ? next.zoom < depth : next.widen > depth)
        return rescan<Options>(fit.reason, { depth: next[fit.remedy] }, { plots });
      return refuse(`${fit.reason}; ${fit.remedy === 'zoom' ? 'run retune' : 'give a greater "depth"'}`, { plots });
    }
    const { scatter = 0 } = fit;
    const all = fit.values.errorPerClifford;
    const goal = options.precision * all.value;
    const accepted = accept(
      { clifford_errors: all },
      { plots, metrics: { coherenceLimit: leastError(values), scatter } },
    );
    if (all.error <= goal) return accepted;

    const reason = tooUncertain('the error per Clifford', all.error, goal, 'none');
    const missing = Math.min(shotFactor(all, all, goal), MOST_SEQUENCES);
    const taken = (count: (other: Round<Options>) => number): number => sum(rounds.map(count));
    const wanted = scatter > WIDE_SCATTER ? Math.ceil(missing * taken((other) => other.options.sequences)) : 0;
    const sequences = Math.max(options.sequences, Math.min(wanted, MOST_SEQUENCES));
    // Once the scatter outweighs the shot noise, a scan's shots are only spread over more sequences.
    const shotsOf = (other: Round<Options>): number => other.options.sequences * other.readings.shots;
    const total = wanted ? shotsOf(round) : missing * taken(shotsOf);
    const shots = Math.max(FEWEST_SHOTS, total / sequences);
    const more = moreShots(reason, round, shots / readings.shots, plots, {
      sequences,
      depth: options.depth ?? depthFor(all.value),
    });
    return moreOrEnough(more, all.error <= TOLERABLE * goal && accepted, context);
  },
});
