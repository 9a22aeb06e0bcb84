// Interleaved randomized benchmarking. Each sequence ends once in 00 and once in 11, so the decay's baseline is 0.
import { z } from 'zod';
import { coherenceLimit } from '../../calibration/coherence-limit.js';
import { clamp, mean, range } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import { formatMeasured, formatQuantity } from '../../common/units.js';
import { fitInterleavedBenchmarking, type SequenceResult } from '../../fitting/analyses/interleaved-benchmarking.js';
import { endingDifferences } from '../../fitting/analyses/paired-endings.js';
import { rxy, zx90 } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { block, over, type Section, together } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { CLIFFORDS } from '../toolkit/cliffords.js';
import { resetOption } from '../toolkit/reset.js';
import { shotsForNoise } from '../toolkit/signal.js';
import { onBoth, pairSections, polarisationOf } from './support/pair.js';
import { type PairClifford, pairCliffords, pairRecoveryOf } from './support/two-qubit-cliffords.js';

const { PI, abs, max } = Math;

/** In units of the greatest depth. */
const DEPTHS = [0, 0.35, 0.7, 1];
const DEEPEST = 80;
const MOST_ROUNDS = 5;

const options = z.object({
  /** The greatest depth; by default where the interleaved signal should have fallen to 1/e. */
  depth: z.int().min(3).max(10_000).optional(),
  /** Random sequences at each depth, in each round. */
  sequences: z.int().min(2).max(200).default(6),
  /** The standard error wanted, as a share of the error or of its coherence limit, whichever is more. */
  precision: z.number().min(0.01).max(1).default(0.15),
  /** A pair is refused when its error is more than this many times its coherence limit. */
  mostOverLimit: z.number().min(1).default(2),
  seed: z.int().default(0),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

function limitOf(values: TargetValues): number {
  const qubits = values.qubits.map((qubit) => values.of(qubit));
  const duration = 2 * (values.number('cr_pulse_durations') + qubits[0].number('xy_pulse_durations'));
  return coherenceLimit(
    qubits.map((qubit) => ({ t1: qubit.number('t1'), t2Echo: qubit.number('t2_echo') })),
    duration,
  );
}

function sequenceSection(
  qubits: readonly string[],
  sequence: readonly PairClifford[],
  isInterleaved: boolean,
): Section {
  const entangler = zx90(qubits[0], qubits[1]);
  const local = (clifford: number, side: number): Operation =>
    block(...CLIFFORDS[clifford].map(({ axis, quarters }) => rxy(qubits[side], (quarters * PI) / 2, (axis * PI) / 2)));
  const gatesOf = ({ layers }: PairClifford): Operation[] =>
    layers.flatMap((layer) => [entangler, together(...layer.map(local))]).slice(1);
  const gates = sequence.flatMap((clifford) => [...gatesOf(clifford), ...(isInterleaved ? [entangler] : [])]);
  return {
    name: isInterleaved ? 'interleaved' : 'reference',
    sweep: over({ depth: [sequence.length, sequence.length], ending: [0, PI] }),
    body: [
      ...gates,
      ...gatesOf(pairRecoveryOf(sequence, isInterleaved)),
      onBoth(qubits, (qubit) => rxy(qubit, 'ending')),
    ],
  };
}

/** Each qubit's ⟨Z⟩ decays as the pair's survival does. */
function resultsOf(round: Round<Options>): SequenceResult[] {
  const { readings, values } = round;
  const qubits = values.qubits.map((qubit) => polarisationOf(round, qubit));
  if (qubits.some(({ problem }) => problem)) return [];
  return readings.sections.flatMap(({ name }, section) => {
    if (name !== 'interleaved' && name !== 'reference') return [];
    const [x, endings] = ['depth', 'ending'].map((parameter) => readings.swept(parameter, { section }));
    const differences = qubits.flatMap((qubit) => endingDifferences({ x, y: qubit.of(section), endings }).y);
    return [{ depth: x[0], isInterleaved: name === 'interleaved', polarisation: mean(differences) / 2 }];
  });
}

const depthFor = (exponent: number): number => clamp(Math.round(1.2 / exponent), 3, DEEPEST);

export const zx90Benchmarking = defineExperiment({
  name: 'zx90-benchmarking',
  summary: 'The error of the ZX90, by interleaved two-qubit randomized benchmarking',
  target: 'pair',
  neighbours: 'apart',
  reads: ['control.t2_echo', 'target.t2_echo'],
  writes: ['zx90_errors'],
  variables: [{ name: 'zx90_errors', description: 'Error of the ZX90, by interleaved benchmarking', range: [0, 1] }],
  mostRounds: MOST_ROUNDS,
  options,

  schedule(pair, values, options, { capabilities, earlier }) {
    const { depth = depthFor(4.5 * limitOf(values)), sequences, seed } = options;
    const [random, group] = [new Random(pair, seed, earlier.length), pairCliffords()];
    const sections = range(sequences).flatMap(() =>
      DEPTHS.flatMap((share) => {
        const sequence = range(Math.ceil(share * depth) || 1).map(() => group[random.below(group.length)]);
        return [false, true].map((isInterleaved) => sequenceSection(values.qubits, sequence, isInterleaved));
      }),
    );
    return {
      name: 'zx90-benchmarking',
      shots: options.shots ?? max(...values.qubits.map((qubit) => shotsForNoise(values.of(qubit), 0.04))),
      sections: pairSections({ values, options, capabilities }, ...sections),
    };
  },

  analyse(readings, values, options, { earlier }) {
    const round = { readings, values, options };
    const unreadable = values.qubits.map((qubit) => polarisationOf(round, qubit).problem).find(Boolean);
    if (unreadable) return moreShots(unreadable, round, 4, []);
    const fit = fitInterleavedBenchmarking([...earlier, round].flatMap(resultsOf), 'Interleaved benchmarking of ZX90');
    const plots = [fit.plot];
    if (fit.status === 'refused')
      return refuse(`${fit.reason}: the gate is no ZX90; run cross-resonance again`, { plots });
    const { exponent, errorPerClifford } = fit.figures;
    const [error, limit] = [fit.values.gateError, limitOf(values)];
    const [allowed, goal] = [options.mostOverLimit * limit, options.precision * max(error.value, limit)];
    const measured = `the ZX90's error is ${formatMeasured(error.value, error.error)}`;
    const comparison = `${measured}, and ${formatQuantity(allowed, 'none', 2)} is allowed (${options.mostOverLimit} times its coherence limit)`;
    const next = { depth: options.depth ?? depthFor(exponent), shots: readings.shots };
    const isDecided = abs(error.value - allowed) > 2 * error.error || earlier.length + 1 === MOST_ROUNDS;
    if (!isDecided) return rescan<Options>(comparison, next, { plots });
    if (error.value > allowed) {
      return refuse(
        `${comparison}; look for ZZ, a frequency collision or leakage, or lower cross-resonance's highestAmplitude`,
        { plots },
      );
    }
    if (error.error > goal)
      return rescan<Options>(tooUncertain('the ZX90’s error', error.error, goal, 'none'), next, { plots });
    return accept({ zx90_errors: error }, { plots, metrics: { coherenceLimit: limit, errorPerClifford } });
  },
});
