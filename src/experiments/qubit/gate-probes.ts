// Four short phase ladders in one job, which together say how far a qubit's pulses are from right.
import { type Estimate, range } from '../../common/numbers.js';
import type { Readings } from '../../datasets/readings.js';
import { fitLadder, ladderSeries, ladderSteps, phasorsOf, QUARTER_TURNS } from '../../fitting/phase-estimation.js';
import { measure, rxy, x, x90 } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import type { Plot } from '../../plots/plot.js';
import { loop, over, type Section } from '../../schedule/schedule.js';
import type { TargetValues } from '../target-values.js';
import { signalOf } from '../toolkit/signal.js';
import { ramseySection } from './ramsey.js';

const { PI } = Math;
const FREQUENCY_REACH = 15e6;
/** Radians a block. */
const ANGLE_REACH = 2.5;
const LONGEST_DELAY = 12e-6;
const REPETITIONS = [0, 1, 3, 7, 16, 38];

export type PulseError = 'frequency' | 'amplitude' | 'halfAmplitude' | 'tilt';

interface Probe {
  readonly title: string;
  readonly x: Plot['x'];
  readonly reach: number;
  /** The ladder's rate for each unit of the error. */
  readonly gain: number;
  steps(values: TargetValues): number[];
  section(values: TargetValues, steps: readonly number[]): Section;
}

const ramseyProbe: Probe = {
  title: 'Ramsey',
  x: { label: 'Delay', unit: 's' },
  reach: 2 * PI * FREQUENCY_REACH,
  gain: 2 * PI,
  steps(values) {
    const pulse = values.number('xy_pulse_durations');
    const coherent = values.has('t2_star') ? 0.7 * values.number('t2_star') : LONGEST_DELAY / 2;
    return ladderSteps(2 * pulse, Math.max(Math.min(coherent, LONGEST_DELAY), 10 * pulse), 4e-9);
  },
  section: (values, steps) =>
    ramseySection(values.target, values.number('xy_pulse_frequencies'), values.number('xy_pulse_durations'), steps),
};

/** A block that should do nothing is repeated, and the angle that it turns by about `axis` is read. */
function repeated(title: string, gain: number, axis: number, block: (qubit: string) => Operation[]): Probe {
  return {
    title,
    x: { label: 'Repetitions', unit: 'none' },
    reach: ANGLE_REACH,
    gain,
    steps: () => REPETITIONS,
    section: ({ target }, steps) => ({
      sweep: over({ count: steps }, { turn: QUARTER_TURNS }),
      body: [loop('count', ...block(target)), rxy(target, 'turn', axis), measure(target)],
    }),
  };
}

const PROBES: Readonly<Record<PulseError, Probe>> = {
  frequency: ramseyProbe,
  amplitude: repeated('Repeated π pulses', 2 * PI, 0, (qubit) => [x(qubit), x(qubit)]),
  halfAmplitude: repeated('Repeated π/2 pulses', 2 * PI, 0, (qubit) => range(4).map(() => x90(qubit))),
  tilt: repeated('Repeated pairs of X and −X', 4, PI / 2, (qubit) => [x(qubit), rxy(qubit, PI, PI)]),
};

export const PULSE_ERRORS = Object.keys(PROBES) as PulseError[];

export function probeSections(values: TargetValues): Section[] {
  return Object.values(PROBES).map((probe) => probe.section(values, probe.steps(values)));
}

export interface ProbeReading {
  /** The truth less the setting for `frequency`, and for the others the pulse less the ideal. Absent if unreadable. */
  readonly offsets: Partial<Record<PulseError, Estimate>>;
  /** Why the first of those that are absent could not be read. */
  readonly problem?: string;
  readonly plots: Plot[];
}

export function readProbes({ readings, values }: { readings: Readings; values: TargetValues }): ProbeReading {
  const parts = PULSE_ERRORS.map((_, section) => readings.averaged({ section }));
  const all = { i: parts.flatMap(({ i }) => i), q: parts.flatMap(({ q }) => q) };
  const signal = signalOf(all, readings.shots, values);
  const phasors = phasorsOf(signal.y);
  const offsets: ProbeReading['offsets'] = {};
  const problems: string[] = [];
  const plots = PULSE_ERRORS.map((kind): Plot => {
    const { title, x, reach, gain, steps: stepsOf } = PROBES[kind];
    const steps = stepsOf(values);
    const ladder = { steps, phasors: phasors.splice(0, steps.length), noise: Math.SQRT2 * signal.noise };
    const fit = fitLadder(ladder, reach);
    if (fit.status === 'refused') problems.push(`${title}: ${fit.reason}`);
    else offsets[kind] = { value: fit.rate.value / gain, error: fit.rate.error / gain };
    return { title, x, y: { label: 'Angle', unit: 'rad' }, series: ladderSeries('angle', ladder, fit) };
  });
  const { amplitude: full, halfAmplitude: half } = offsets;
  // The π/2 pulse is set as a share of the π pulse, so only the difference is its own.
  offsets.halfAmplitude = full && half && { value: half.value - full.value, error: Math.hypot(half.error, full.error) };
  return { offsets, problem: problems[0], plots };
}
