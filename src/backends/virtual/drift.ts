// The chip at a later time on its clock. It is a function of the seed and the time alone, however the time was reached.
import { range, sum } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import type { ChipTruth, QubitTruth } from './truth.js';

const { PI, exp, log, sin, cos, sqrt } = Math;

const HOUR = 3600;
/** The sizes of the wanders are their root mean squares after this long. */
const REFERENCE_SECONDS = 6 * HOUR;
const FREQUENCY_WANDER = 100e3;
const GAIN_WANDER = 0.02;
const READOUT_PHASE_WANDER = 0.1;
const RELAXATION_WANDER = 0.15;
const SECONDS_BETWEEN_JUMPS = 72 * HOUR;
const WAVES = 32;
const JOBS_BETWEEN_T1_SWITCHES = 4;

/** A random walk on times from a quarter of an hour up to `longestPeriod`, as a sum of waves. It starts at 0. */
function wander(random: Random, seconds: number, longestPeriod: number): number {
  const shortestPeriod = HOUR / 4;
  const waves = range(WAVES).map((index) => {
    const period = shortestPeriod * (longestPeriod / shortestPeriod) ** ((index + random.uniform()) / WAVES);
    const [angle, reference] = [seconds, REFERENCE_SECONDS].map((time) => (2 * PI * time) / period);
    return {
      value: sqrt(period) * (random.normal() * sin(angle) + random.normal() * (cos(angle) - 1)),
      variance: period * 2 * (1 - cos(reference)),
    };
  });
  return sum(waves.map(({ value }) => value)) / sqrt(sum(waves.map(({ variance }) => variance)));
}

/** A fluctuator that switches on and off at random times. */
function telegraph(random: Random, seconds: number): number {
  const size = (random.below(2) ? 1 : -1) * random.between(100e3, 400e3);
  const wait = (): number => -SECONDS_BETWEEN_JUMPS * log(1 - random.uniform());
  let switches = 0;
  for (let time = wait(); time <= seconds; time += wait()) switches++;
  return size * (switches % 2);
}

/** The qubit with another T1, and the same pure dephasing. */
export function withT1(qubit: QubitTruth, t1: number): QubitTruth {
  const limited = (t2: number): number => 1 / (1 / t2 + 0.5 / t1 - 0.5 / qubit.t1);
  return { ...qubit, t1, t2Echo: limited(qubit.t2Echo), t2Star: limited(qubit.t2Star) };
}

function driftQubit(qubit: QubitTruth, seed: number, seconds: number): QubitTruth {
  const stream = (label: string): Random => new Random(seed, 'drift', qubit.name, label);
  const slow = (label: string): number => wander(stream(label), seconds, 240 * HOUR);
  const t1 = qubit.t1 * exp(RELAXATION_WANDER * wander(stream('t1'), seconds, 12 * HOUR));
  return {
    ...withT1(qubit, t1),
    frequency: qubit.frequency + FREQUENCY_WANDER * slow('frequency') + telegraph(stream('jumps'), seconds),
    driveRate: qubit.driveRate * exp(GAIN_WANDER * slow('gain')),
  };
}

export function drifted(truth: ChipTruth, seconds: number): ChipTruth {
  if (seconds === 0) return truth;
  return {
    ...truth,
    qubits: truth.qubits.map((qubit) => driftQubit(qubit, truth.seed, seconds)),
    feedlines: truth.feedlines.map((line, index) => {
      const turn = READOUT_PHASE_WANDER * wander(new Random(truth.seed, 'drift', index), seconds, 240 * HOUR);
      return { ...line, phase: line.phase + turn };
    }),
  };
}

export const changesWithJobs = ({ qubits, feedlines }: ChipTruth): boolean =>
  qubits.some(({ t1Drop }) => t1Drop) || feedlines.some(({ phaseStep }) => phaseStep);

/** The chip as a job finds it after this many others: T1 may have switched, and the readout's phase walked. */
export function afterJobs(truth: ChipTruth, jobs: number): ChipTruth {
  if (!changesWithJobs(truth)) return truth;
  return {
    ...truth,
    qubits: truth.qubits.map((qubit) => {
      if (!qubit.t1Drop) return qubit;
      const random = new Random(truth.seed, 'T1 switches', qubit.name);
      const switches = range(jobs).filter(() => random.below(JOBS_BETWEEN_T1_SWITCHES) === 0).length;
      return switches % 2 ? withT1(qubit, qubit.t1 / qubit.t1Drop) : qubit;
    }),
    feedlines: truth.feedlines.map((line, index) => {
      if (!line.phaseStep) return line;
      const random = new Random(truth.seed, 'phase walk', index);
      return { ...line, phase: line.phase + line.phaseStep * sum(range(jobs).map(() => random.normal())) };
    }),
  };
}

export function withFrequencyJump(truth: ChipTruth, name: string, hertz: number): ChipTruth {
  const qubits = truth.qubits.map((qubit) =>
    qubit.name === name ? { ...qubit, frequency: qubit.frequency + hertz } : qubit,
  );
  return { ...truth, qubits };
}
