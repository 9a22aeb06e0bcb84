// Each sequence is measured ending in 0 and in 1, so the decay's baseline is known and it need not be followed to its end.
import { z } from 'zod';
import { coherenceLimit } from '../../calibration/coherence-limit.js';
import { clamp, type Estimate, range } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import { fitPairedBenchmarking } from '../../fitting/analyses/paired-endings.js';
import { measure, rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { over, type Section } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, pooled, shotFactor, shotsOption, tooUncertain, tryHarder } from '../toolkit/adapt.js';
import { CLIFFORDS, recoveryOf } from '../toolkit/cliffords.js';
import { resetOption, withReset } from '../toolkit/reset.js';
import { pairedScanOf, shotNoise } from '../toolkit/signal.js';

const PULSES_PER_CLIFFORD = 1.875;
/** Long sequences fill an instrument's memory, so past this depth a decay is followed less far. */
const COMFORTABLE_DEPTH = 1000;
const DEEPEST = 4000;
/** In units of the greatest depth. The shallow ones are cheap, and fix the amplitude. */
const DEPTHS = [0, 0, 0.01, 0.5, 0.85, 1];

const options = z.object({
  /** The greatest depth; by default it follows from T1 and T2. */
  depth: z.int().min(10).max(100_000).optional(),
  /** Random sequences at each depth. */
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
  return Math.round(clamp(clamp(COMFORTABLE_DEPTH, 0.4 * decayDepth, decayDepth), 10, DEEPEST));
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

const read = ({ readings, values }: Round<Options>) => fitPairedBenchmarking(pairedScanOf(readings, values, 'depth'));

export const randomizedBenchmarking = defineExperiment({
  name: 'randomized-benchmarking',
  summary: 'The error per single-qubit Clifford',
  neighbours: 'apart',
  writes: ['clifford_errors'],
  mostRounds: 4,
  mostTargets: 16,
  options,

  schedule(qubit, values, options, context) {
    const { depth = depthFor(leastError(values)), sequences, precision, seed } = options;
    const random = new Random(qubit, seed, context.earlier.length);
    const sections = range(sequences).flatMap(() =>
      DEPTHS.map((share) => sequenceSection(qubit, Math.ceil(share * depth) || 1, random)),
    );
    const decay = Math.min(1, 2 * leastError(values) * depth);
    const needed = ((1.7 * Math.exp(decay / 2) * shotNoise(values)) / (decay * precision)) ** 2 / sequences;
    return {
      name: 'randomized-benchmarking',
      shots: options.shots ?? Math.ceil(clamp(needed, 50, 5000)),
      sections: withReset({ ...context, values, options }, 2.5, ...sections),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    const fit = read(round);
    const plots = [fit.plot];
    if (fit.status === 'refused') {
      const depth = Math.max(...readings.sections.flatMap((_, section) => readings.axis('depth', { section })));
      if (fit.remedy === 'zoom')
        return rescan<Options>(fit.reason, { depth: Math.max(10, Math.round(depth / 8)) }, { plots });
      if (fit.remedy !== 'widen') return tryHarder(fit.reason, round, context, plots);
      if (depth >= DEEPEST) return refuse(fit.reason, { plots });
      return rescan<Options>(fit.reason, { depth: Math.min(3 * depth, DEEPEST) }, { plots });
    }
    const latest = fit.values.errorPerClifford;
    const earlier = context.earlier
      .map(read)
      .map((other): Estimate | undefined => (other.status === 'accepted' ? other.values.errorPerClifford : undefined));
    const all = pooled(latest, earlier);
    const goal = options.precision * all.value;
    if (all.error <= goal)
      return accept({ clifford_errors: all }, { plots, metrics: { coherenceLimit: leastError(values) } });
    const reason = tooUncertain('the error per Clifford', all.error, goal, 'none');
    return moreShots(reason, round, Math.min(shotFactor(latest, all, goal), 6), plots, {
      depth: options.depth ?? depthFor(all.value),
    });
  },
});
