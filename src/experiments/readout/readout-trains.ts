// One scan that shows, at each of several amplitudes, how well the readout tells 0 from 1 and how often it changes the
// state. A point prepares a state, measures it many times in a row, and then reads what is left with a fixed probe.
import { clamp, distance, type Estimate, mean, range } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import { angleBetween, centreOf, pointsOf, project } from '../../datasets/signal.js';
import { estimateTransitions, type TrainResult } from '../../fitting/analyses/transitions.js';
import { rxy } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { loop, over, type Section } from '../../schedule/schedule.js';
import type { Round } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { separationOf, varianceAlong } from '../toolkit/clouds.js';
import { knowsT1, onGrid, passiveWait, ringDown } from '../toolkit/reset.js';
import { measureWith } from '../toolkit/resonator.js';

const SECTION = 'trains';
/** Trains with 1% of the quietest trial's photons stand for waiting. A pulse of no amplitude might not be played. */
const REFERENCES = [0.1, 0.1];
/** In units of T1. Level 2 decays back to 1, so a longer train would hide its own effect. */
const LONGEST_TRAIN = 0.2;
/** While T1 is unknown. The shortest T1 of a usable qubit leaves enough after it to be estimated. */
const LONGEST_BLIND_TRAIN = 14e-6;
const MOST_MEASUREMENTS = 12;
/** In units of T1: before each point, and in addition before the first, which follows the loudest train. */
const [WAIT, RECOVERY] = [2.5, 7];
/** The probe must show the two states this many standard errors apart. */
const LEAST_PROBE_SIGNAL = 7;
/** So that a model without noise still has a likelihood. */
const LEAST_NOISE = 1e-3;

/** Only a π pulse follows, which bears a few photons. A short T1 would erase the train's effect during a longer gap. */
const gapOf = (values: TargetValues): number =>
  onGrid(clamp(knowsT1(values) ? values.number('t1') / 8 : Infinity, 0.3 * ringDown(values), 0.6 * ringDown(values)));

const periodOf = (values: TargetValues): number => values.number('readout_pulse_durations') + gapOf(values);

export function measurementsInTrain(values: TargetValues): number {
  const longest = knowsT1(values) ? LONGEST_TRAIN * values.number('t1') : LONGEST_BLIND_TRAIN;
  return clamp(Math.floor(longest / periodOf(values)), 1, MOST_MEASUREMENTS);
}

/** About how long one shot of a scan of this many amplitudes takes. */
export function trainsSeconds(values: TargetValues, amplitudes: number): number {
  const point = passiveWait(values, WAIT) + (measurementsInTrain(values) + 1) * periodOf(values);
  return 4 * (amplitudes + REFERENCES.length) * point + passiveWait(values, RECOVERY);
}

/** It always waits: an active reset would use the very readout that is in doubt. */
export function trainsSection(values: TargetValues, amplitudes: readonly number[], probe: number): Section {
  const qubit = values.target;
  const settings = [...REFERENCES.map((share) => share * amplitudes[0]), ...amplitudes];
  const count = measurementsInTrain(values);
  const trial = (acquisition: Parameters<typeof measureWith>[2]) => [
    ...measureWith(qubit, { amplitude: 'setting' }, acquisition),
    idle(gapOf(values)),
  ];
  const each = {
    setting: settings,
    count: settings.map(() => count),
    delay: settings.map(() => gapOf(values)),
    wait: settings.map((_, index) => (index ? 0 : passiveWait(values, RECOVERY))),
  };
  return {
    name: SECTION,
    // Each amplitude ends with the point that leaves least to the next.
    sweep: over(each, { prepared_state: [1, 0] }, { flip: [1, 0] }),
    units: { delay: 's', wait: 's' },
    body: [
      idle(`${passiveWait(values, WAIT)} + wait * prepared_state * flip`),
      rxy(qubit, 'pi * prepared_state'),
      ...trial({ binMode: 'append' }),
      ...(count > 1 ? [loop(count - 1, ...trial({ channel: null }))] : []),
      rxy(qubit, 'pi * flip'),
      ...measureWith(qubit, { amplitude: probe }, { binMode: 'append' }),
      idle(ringDown(values)),
      rxy(qubit, 'pi * abs(prepared_state - flip)'),
    ],
  };
}

export const hasTrains = (readings: Readings): boolean => readings.sectionNames[0] === SECTION;

export interface Trial {
  readonly amplitude: number;
  /** From the first measurement of each train. */
  readonly clouds: readonly [ChannelData, ChannelData];
  readonly separation: number;
  /** Of the state that suffers more. It is unknown if the probe saw too little. */
  readonly transitions?: Estimate;
}

export interface Trains {
  readonly trials: readonly Trial[];
  /** Infinity if no transitions were seen. */
  amplitudeFor(probability: number): number;
  /** The known T1; else the one that the quiet trains show, or the shortest that they allow. */
  readonly t1: number;
  readonly showsT1: boolean;
}

const joined = (clouds: readonly ChannelData[]): ChannelData => ({
  i: Float64Array.from(clouds.flatMap(({ i }) => [...i])),
  q: Float64Array.from(clouds.flatMap(({ q }) => [...q])),
});

export function trainsOf({ readings, values }: Round<unknown>): Trains {
  const [settings, [count], bins] = [readings.axis('setting'), readings.axis('count'), readings.bins()];
  const [rungs, states, flips] = [range(settings.length), readings.swept('prepared_state'), readings.swept('flip')];
  const pointOf = (rung: number, state: number, flip: number): number =>
    states.findIndex((own, point) => point >= 4 * rung && own === state && flips[point] === flip);
  const first = (rung: number, state: number) => joined([0, 1].map((flip) => bins[2 * pointOf(rung, state, flip)]));
  const probed = (rung: number, state: number, flip: number) => bins[2 * pointOf(rung, state, flip) + 1];
  const trials = rungs.slice(REFERENCES.length).map((rung) => {
    const clouds = [first(rung, 0), first(rung, 1)] as const;
    return { amplitude: settings[rung], clouds, separation: separationOf(...clouds) };
  });

  const quiet = rungs.slice(0, REFERENCES.length);
  const [zero, one] = [0, 1].map((flip) => centreOf(joined(quiet.map((rung) => probed(rung, 0, flip)))));
  const [axis, scale] = [angleBetween(zero, one), distance(zero, one)];
  const [pulse, gap] = [values.number('readout_pulse_durations'), readings.axis('delay')[0]];
  const scans = ([0, 1] as const).map((state) => {
    const results = rungs.map((rung): TrainResult => {
      const centres = pointsOf([0, 1].map((flip) => centreOf(probed(rung, state, flip))));
      const [along, across] = [axis, axis + Math.PI / 2].map((angle) => project(centres, angle));
      const polarisation = ((state ? 1 : -1) * (along[0] - along[1])) / scale;
      return { polarisation, along: mean(along) / scale, across: mean(across) / scale };
    });
    const clouds = rungs.flatMap((rung) => [0, 1].map((flip) => probed(rung, state, flip)));
    const [along, across] = [axis, axis + Math.PI / 2].map((angle) =>
      Math.max(LEAST_NOISE, Math.sqrt(mean(clouds.map((own) => varianceAlong(own, angle))) / readings.shots) / scale),
    );
    return { state, references: results.slice(0, quiet.length), results, noise: { along, across } };
  });
  if (!(scans[0].noise.along < 1 / LEAST_PROBE_SIGNAL)) {
    return {
      trials,
      amplitudeFor: () => Infinity,
      t1: knowsT1(values) ? values.number('t1') : LONGEST_BLIND_TRAIN,
      showsT1: false,
    };
  }

  const span = count * (pulse + gap);
  const survival = (1 + mean(scans[1].references.map(({ polarisation }) => polarisation))) / 2;
  const error = Math.hypot(scans[0].noise.along, scans[1].noise.along) / 2;
  const decayTime = (share: number): number => span / -Math.log(clamp(share, error, 1 - error));
  const showsT1 = !values.isMeasured('t1') && decayTime(survival + 3 * error) < passiveWait(values, 1 / 3);
  const t1 = knowsT1(values) && !showsT1 ? values.number('t1') : decayTime(survival - (showsT1 ? 0 : error));

  // Past the best separation the resonator may have moved away, and then a louder pulse need not hold more photons.
  const useful = trials.slice(0, trials.indexOf(leastBy(trials, ({ separation }) => -separation)) + 2);
  const estimates = scans.map(({ results, ...scan }) =>
    estimateTransitions({
      ...scan,
      train: { count, pulse: pulse / t1, gap: gap / t1 },
      trials: useful.map(({ amplitude }, index) => ({ amplitude, ...results[quiet.length + index] })),
    }),
  );
  const worse = (amplitude: number): Estimate =>
    leastBy(
      estimates.map((own) => own.at(amplitude)),
      (own) => -own.value - own.error,
    );
  return {
    trials: trials.map((trial) => ({ ...trial, transitions: worse(trial.amplitude) })),
    amplitudeFor: (probability) => Math.min(...estimates.map((own) => own.amplitudeFor(probability))),
    t1,
    showsT1,
  };
}
