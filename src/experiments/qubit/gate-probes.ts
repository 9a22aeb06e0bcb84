// Four short scans of robust phase estimation, which together say how far a qubit's pulses are from right.
import { type Estimate, range } from '../../common/numbers.js';
import { formatMeasured } from '../../common/units.js';
import type { Readings } from '../../datasets/readings.js';
import type { Tones } from '../../fitting/analyses/beat.js';
import { estimatePhase, REPETITION_REACH, REPETITIONS } from '../../fitting/analyses/phase-estimation.js';
import type { Fit, Refusal } from '../../fitting/fit.js';
import { measure, rxy, x, x90 } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import type { Plot } from '../../plots/plot.js';
import { loop, over, type Section } from '../../schedule/schedule.js';
import type { Round } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { beatFollowingSteps, QUARTER_TURNS } from '../toolkit/phase-steps.js';
import { type QubitSignal, signalOf } from '../toolkit/signal.js';
import { longestRamseyDelay, ramseySection, readRamsey, splittingOf } from './ramsey.js';

const { PI } = Math;
const LONGEST_DELAY = 12e-6;
const COUNTS = [0, 1, 3, 7, 16, 38];
/** A detuning tilts the axis of a Gaussian π pulse by this many radians for each turn that it makes during the pulse. */
const TILT_PER_TURN = 0.8;
/** Radians. Two tones that turn the qubit farther apart than this have begun to cancel. */
const WIDEST_SPREAD = 2;
const FEWEST_PAIRS = 7;

export const tiltFrom = (detuning: number, values: TargetValues): number =>
  TILT_PER_TURN * Math.abs(detuning) * values.number('xy_pulse_durations');

/** Each pair of X and −X turns the qubit by four times the tilt, which is not the same for its two frequencies. */
export const mostTiltPairs = (values: TargetValues): number =>
  Math.max(FEWEST_PAIRS, Math.floor(WIDEST_SPREAD / (4 * tiltFrom(splittingOf(values), values))));

export type PulseError = 'frequency' | 'amplitude' | 'halfAmplitude' | 'tilt';

export const LABELS: Readonly<Record<PulseError, readonly [label: string, unit: string]>> = {
  frequency: ['the detuning', 'Hz'],
  amplitude: ['the relative error of the π angle', 'none'],
  halfAmplitude: ['the relative error of the π/2 angle', 'none'],
  tilt: ['the tilt of the X axis', 'rad'],
};

export function described(kind: PulseError, { value, error }: Estimate): string {
  const [label, unit] = LABELS[kind];
  return `${label} is ${formatMeasured(value, error, unit)}`;
}

interface Probe {
  section(values: TargetValues): Section;
  read(
    readings: Readings,
    signal: Pick<QubitSignal, 'y' | 'noise'>,
    section: number,
  ): Fit<'offset', never, { readonly tones?: Tones }>;
}

const ramseyProbe: Probe = {
  section(values) {
    const pulse = values.number('xy_pulse_durations');
    const coherent = values.has('t2_star') ? 0.7 * values.number('t2_star') : LONGEST_DELAY / 2;
    const steps = beatFollowingSteps(2 * pulse, longestRamseyDelay(values, Math.min(coherent, LONGEST_DELAY)), 4e-9);
    return ramseySection(values.target, values.number('xy_pulse_frequencies'), pulse, steps);
  },
  read(readings, signal, section) {
    const fit = readRamsey(readings, signal, { section });
    return fit.status === 'refused' ? fit : { ...fit, values: { offset: fit.values.detuning } };
  },
};

/** A block that should do nothing is repeated. `gain` is its angle about `axis`, in turns, for each unit of the error. */
function repeated(
  title: string,
  gain: number,
  axis: number,
  block: (qubit: string) => Operation[],
  mostBlocks = (_: TargetValues) => Infinity,
): Probe {
  return {
    section(values) {
      const { target } = values;
      return {
        sweep: over({ count: COUNTS.filter((count) => count <= mostBlocks(values)) }, { turn: QUARTER_TURNS }),
        body: [loop('count', ...block(target)), rxy(target, 'turn', axis), measure(target)],
      };
    },
    read(readings, signal, section) {
      const [steps, phases] = ['count', 'turn'].map((name) => readings.swept(name, { section }));
      const fit = estimatePhase({ steps, phases, ...signal }, { title, x: REPETITIONS, reach: REPETITION_REACH });
      if (fit.status === 'refused') return fit;
      const { value, error } = fit.values.frequency;
      return { ...fit, values: { offset: { value: value / gain, error: error / gain } } };
    },
  };
}

const PROBES: Readonly<Record<PulseError, Probe>> = {
  frequency: ramseyProbe,
  amplitude: repeated('Repeated π pulses', 1, 0, (qubit) => [x(qubit), x(qubit)]),
  halfAmplitude: repeated('Repeated π/2 pulses', 1, 0, (qubit) => range(4).map(() => x90(qubit))),
  tilt: repeated(
    'Repeated pairs of X and −X',
    4 / (2 * PI),
    PI / 2,
    (qubit) => [x(qubit), rxy(qubit, PI, PI)],
    mostTiltPairs,
  ),
};

export const PULSE_ERRORS = Object.keys(PROBES) as PulseError[];

export const probeSection = (kind: PulseError, values: TargetValues): Section => PROBES[kind].section(values);

export interface ProbeReading {
  /** The truth less the setting for `frequency`, and for the others the pulse less the ideal. Absent if unreadable. */
  readonly offsets: Partial<Record<PulseError, Estimate>>;
  /** The detunings of a qubit that has shown two frequencies. */
  readonly tones?: Tones;
  /** Why the first of those that are absent could not be read. */
  readonly problem?: Refusal;
  readonly plots: Plot[];
}

/** `kinds` says which probe each section is, from the section `first` on. */
export function readProbes(
  { readings, values }: Omit<Round<unknown>, 'options'>,
  kinds: readonly PulseError[] = PULSE_ERRORS,
  first = 0,
): ProbeReading {
  const parts = kinds.map((_, place) => readings.averaged({ section: first + place }));
  const all = { i: parts.flatMap(({ i }) => i), q: parts.flatMap(({ q }) => q) };
  const { y, noise } = signalOf(all, readings.shots, values);
  const offsets: ProbeReading['offsets'] = {};
  const problems: Refusal[] = [];
  let tones: Tones | undefined;
  const plots = kinds.map((kind, place): Plot => {
    const fit = PROBES[kind].read(readings, { y: y.splice(0, parts[place].i.length), noise }, first + place);
    if (fit.status === 'refused') problems.push({ ...fit, reason: `${fit.plot.title}: ${fit.reason}` });
    else [offsets[kind], tones] = [fit.values.offset, tones ?? fit.tones];
    return fit.plot;
  });
  const { amplitude: full, halfAmplitude: half } = offsets;
  // The π/2 pulse is set as a share of the π pulse, so only the difference is its own.
  offsets.halfAmplitude = full && half && { value: half.value - full.value, error: Math.hypot(half.error, full.error) };
  return { offsets, tones, problem: problems[0], plots };
}
