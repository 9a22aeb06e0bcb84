// The search for the best readout pulse that leaves the qubit's state alone. Each scan offers one safe pulse and
// predicts the best that there could be. The search ends when the two are near.
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import type { Estimate } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { percent } from '../../fitting/checks.js';
import type { Plot } from '../../plots/plot.js';
import type { Schedule } from '../../schedule/schedule.js';
import { accept, type Context, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { shotsOption } from '../toolkit/adapt.js';
import { knownSeparation, mayBeUsable, USABLE_SEPARATION } from '../toolkit/clouds.js';
import { readoutCeiling } from '../toolkit/resonator.js';
import { contrastOf, type Prospect, prospectOf, shareKept } from './readout-prospect.js';
import {
  hasTrains,
  measurementsInTrain,
  type Trains,
  type Trial,
  trainsOf,
  trainsSeconds,
  trainsSection,
} from './readout-trains.js';
import { AMPLE_SEPARATION, AMPLITUDE_AXIS, readoutOf, tuningPlot, weakestAsGood } from './readout-tuning.js';

/** The most that a measurement may change the state, beyond T1. */
const MOST_TRANSITIONS = 0.02;
/** An active reset measures several times, so the search aims well below that. */
const AIMED_TRANSITIONS = 0.004;
/** A pulse is safe if it is this many standard errors under the limit. */
const SAFE_SIGMAS = 3;
const COST_OF_TRANSITION = 1.5;
/** Shares of the centre. The louder ones make transitions plain that would be lost in the noise at the centre. */
const AMPLITUDES = [-2, -1, 0, 1, 2, 3, 4].map((step) => 1.22 ** step);
/** The share of the predicted contrast at which the search ends. Each scan that offers a pulse lowers it a step. */
const GOOD_ENOUGH = { rough: 0.7, fine: 0.95, step: 0.1 };
const SHOTS = { rough: 50, fine: 80, most: 2000 };
/** For a scan's first try, and for the last resort. */
const LONGEST_SECONDS = { rough: 2.5, fine: 6, most: 15 };
export const MOST_SCANS = 7;

export const searchOptions = z.object({
  /** A sweep of your own, rising. */
  amplitudes: z.array(z.number().positive().max(1)).min(2).max(200).optional(),
  /** Whether a qubit that reads out poorly at every safe amplitude may get a pulse of another length. */
  lengthen: z.boolean().default(true),
  /** `rough` takes fewer shots, and settles for a safe readout that is good enough to measure T1. */
  stage: z.enum(['rough', 'fine']).default('fine'),
  /** The amplitude that reads the qubit after each train; the present one by default. */
  probe: z.number().positive().max(1).optional(),
  shots: shotsOption,
});

export type SearchOptions = z.output<typeof searchOptions>;
type Scan = Round<SearchOptions> & Trains;

/**
 * `shots` for a probe and a pulse with these separations. Where louder trains show transitions, the error of each
 * train may be as large as the limit itself.
 */
function shotsFor(values: TargetValues, stage: 'rough' | 'fine', probe: number, pulse: number, isSeen = true): number {
  const goal = (MOST_TRANSITIONS / (isSeen ? 1 : SAFE_SIGMAS)) * (stage === 'rough' ? 2 : 1);
  const forTransitions = (Math.hypot(1 / probe, 0.3) / Math.min(measurementsInTrain(values) * goal, 0.08)) ** 2;
  const forClouds = (10 / pulse) ** 2;
  return Math.ceil(Math.max(SHOTS[stage], Math.min(Math.max(forTransitions, forClouds), mostShots(values, stage))));
}

const mostShots = (values: TargetValues, kind: keyof typeof LONGEST_SECONDS): number =>
  Math.floor(Math.min(SHOTS.most, LONGEST_SECONDS[kind] / trainsSeconds(values, AMPLITUDES.length)));

export function searchSchedule(
  name: string,
  values: TargetValues,
  options: SearchOptions,
  context: Context<unknown>,
): Schedule {
  const ceiling = values.number('max_readout_amplitudes');
  const present = Math.min(Math.abs(values.number('readout_pulse_amplitudes')), ceiling);
  if (present === 0) throw new InputError('readout_pulse_amplitudes is 0, and the search needs one to start from');
  const loudest = Math.max(present, readoutCeiling(values, context));
  const centre = Math.min(present, loudest / AMPLITUDES[AMPLITUDES.length - 1]);
  const amplitudes =
    options.amplitudes?.toSorted((a, b) => a - b) ?? AMPLITUDES.map((share) => Math.min(share * centre, loudest));
  const probe = options.probe ?? present;
  if (Math.max(probe, ...amplitudes) > ceiling) {
    throw new InputError(
      `an amplitude of ${Math.max(probe, ...amplitudes)} is over max_readout_amplitudes, ${ceiling}`,
    );
  }
  const known = knownSeparation(values) ?? AMPLE_SEPARATION;
  const shots = options.shots ?? shotsFor(values, options.stage, known, known);
  return { name, shots, sections: [trainsSection(values, amplitudes, probe)] };
}

const upperBound = ({ transitions }: Trial, sigmas = SAFE_SIGMAS): number =>
  transitions ? Math.min(1, transitions.value + sigmas * transitions.error) : 1;

const isSafe = (trial: Trial): boolean => upperBound(trial) <= MOST_TRANSITIONS;

const topOf = ({ trials }: Trains): Trial => trials[trials.length - 1];

/** The amplitude that would give the transitions aimed for; Infinity until some scan has seen any. */
function limitOf(scans: readonly Scan[]): number {
  const limits = scans.map(({ amplitudeFor }) => amplitudeFor(AIMED_TRANSITIONS));
  const [latest, seen] = [scans.length - 1, limits.findLast(Number.isFinite) ?? Infinity];
  // The latest scan may have stayed below them. The next then reaches a little further, and does not leap again.
  return Number.isFinite(limits[latest]) ? seen : Math.max(seen, topOf(scans[latest]).amplitude * AMPLITUDES[0]);
}

/** The weakest of a scan's pulses that is as good as any allowed, if it gives a discriminator. */
function offerOf(scan: Scan, isAllowed: (trial: Trial) => boolean) {
  const allowed = scan.trials.filter(isAllowed);
  const kept = shareKept(scan.values.number('acquisition_duration'), scan.t1);
  // An active reset repeats the measurement, so a transition costs more than a misreading.
  const merits = allowed.map((own) => contrastOf(own.separation / kept, kept) - COST_OF_TRANSITION * upperBound(own));
  const worthwhile = allowed.slice(0, merits.indexOf(Math.max(...merits)) + 1);
  const trial = worthwhile[weakestAsGood(worthwhile.map(({ separation }) => separation))];
  const readout = trial && readoutOf('readout_pulse_amplitudes', trial.amplitude, trial.clouds, scan.values);
  if (!readout?.entries) return [];
  return [{ ...readout, entries: readout.entries, scan, trial, contrast: contrastOf(trial.separation / kept, kept) }];
}

function plotsOf({ trials }: Scan, chosen?: number): Plot[] {
  const settings = trials.map(({ amplitude }) => amplitude);
  const plot = tuningPlot({ settings, separations: trials.map((own) => own.separation) }, AMPLITUDE_AXIS, chosen);
  const y = trials.flatMap(({ transitions }) => transitions?.value ?? []);
  if (y.length === 0) return [plot];
  return [
    plot,
    {
      ...plot,
      title: 'Transitions',
      y: { label: 'Chance in one measurement', unit: 'none', log: true },
      series: [
        { name: 'estimate', style: 'points', x: settings, y },
        { name: 'limit', style: 'line', x: settings, y: y.map(() => MOST_TRANSITIONS) },
      ],
    },
  ];
}

function acceptOffer({ scan, trial, entries, plot }: ReturnType<typeof offerOf>[number]): Verdict {
  const transitions = trial.transitions as Estimate;
  // A rough pulse is about to be replaced, and a figure on record would count as the finished one's.
  const figure = scan.options.stage === 'fine' && { readout_transition_probabilities: transitions };
  const plots = [...plotsOf(scan, trial.amplitude), plot];
  return accept(
    { ...entries, ...figure },
    { plots, metrics: { separation: trial.separation, transitions: transitions.value } },
  );
}

/** What is wrong with the scan's best pulse, and what the physicist could do if no other scan mends it. */
function complaintOf(scan: Scan, loudest: number): [fault: string, remedy: string] {
  const { trials, values, options, amplitudeFor } = scan;
  const brief = (amplitude: number): string => formatQuantity(amplitude, 'none', 2);
  const length = formatQuantity(values.number('readout_pulse_durations'), 's', 2);
  const apart = (among: readonly Trial[]): string =>
    `0 and 1 are ${Math.max(...among.map((own) => own.separation)).toFixed(2)}σ of the noise apart with a pulse of ${length}`;
  const [[bottom], top, safe] = [trials, topOf(scan).amplitude, trials.filter(isSafe)];
  const quieter = 'the readout needs a quieter amplifier';
  if (bottom.transitions && safe.length === 0) {
    const fault = `even at an amplitude of ${brief(bottom.amplitude)}, a measurement may change the state ${percent(upperBound(bottom))} of the time, and ${percent(MOST_TRANSITIONS)} is allowed`;
    return [fault, options.amplitudes ? 'try smaller amplitudes' : `for a weaker pulse to show the state, ${quieter}`];
  }
  if (bottom.transitions && !isSafe(topOf(scan))) {
    const louder = amplitudeFor(AIMED_TRANSITIONS) < Infinity ? 'changes' : 'may change';
    return [`${apart(safe)}, and a louder one ${louder} the state`, `run readout-frequency; failing that, ${quieter}`];
  }
  const isAtCeiling = loudest === values.number('max_readout_amplitudes') && loudest < 1;
  const atLimit = isAtCeiling ? 'raise max_readout_amplitudes' : 'take attenuation off the readout line';
  const more = options.amplitudes || top < 0.99 * loudest ? 'try other amplitudes' : atLimit;
  return [
    `${apart(trials)} and amplitudes up to ${brief(top)}`,
    `check the π pulse with rabi and the resonance with resonator-spectroscopy, or ${more}`,
  ];
}

/** The scan that tries a prospect. One like the latest gets more shots, or is not taken if those cannot help. */
function nextScan(latest: Scan, prospect: Prospect, isSeen: boolean) {
  const { values, options, readings } = latest;
  const overlay = {
    readout_pulse_amplitudes: prospect.amplitude,
    ...(latest.showsT1 && { t1: latest.t1 }),
    ...(prospect.extra !== 0 && {
      readout_pulse_durations: values.number('readout_pulse_durations') + prospect.extra,
      acquisition_duration: values.number('acquisition_duration') + prospect.extra,
    }),
  };
  const next = values.with(overlay);
  const presentProbe = options.probe ?? Math.abs(values.number('readout_pulse_amplitudes'));
  const isAlike =
    prospect.extra === 0 &&
    prospect.probe.amplitude < 1.3 * presentProbe &&
    prospect.amplitude >= latest.trials[0].amplitude &&
    (!latest.showsT1 || Object.hasOwn(values.overlay, 't1'));
  const hoped = Math.max(prospect.separation, USABLE_SEPARATION);
  // While the amplitude still climbs, a weak signal asks for no shots: the next scan may have a strong one.
  const isClimbing = prospect.amplitude > 1.3 * topOf(latest).amplitude;
  const needed = isClimbing ? 0 : shotsFor(next, options.stage, prospect.probe.separation, hoped, isSeen);
  const shots = Math.max(
    needed,
    isAlike ? Math.min(3 * readings.shots, mostShots(next, 'most')) : isClimbing ? readings.shots : 0,
  );
  const isFutile = isAlike && (shots < 1.5 * readings.shots || !mayBeUsable(prospect.separation, 2 * readings.shots));
  return isFutile ? undefined : { overlay, shots };
}

/** No pulse above `highest` is chosen, though louder trains are played. */
export function judgeSearch(
  round: Round<SearchOptions>,
  context: Context<SearchOptions>,
  highest = Infinity,
): Verdict<SearchOptions> {
  const { values, options } = round;
  const scans = [...context.earlier, round]
    .filter((own) => hasTrains(own.readings))
    .map((own) => ({ ...own, ...trainsOf(own) }));
  const latest = scans[scans.length - 1];
  const loudest = Math.min(highest, Math.max(readoutCeiling(values, context), topOf(latest).amplitude));
  const isWithin = ({ amplitude }: Trial): boolean => amplitude <= highest * (1 + 1e-9);
  const offers = scans.flatMap((scan) => offerOf(scan, (trial) => isSafe(trial) && isWithin(trial)));
  const offer = offers.length ? leastBy(offers, ({ contrast }) => -contrast) : undefined;
  const limit = limitOf(scans);
  const prospect = prospectOf(latest, limit, loudest);
  const goodEnough = GOOD_ENOUGH[options.stage] - GOOD_ENOUGH.step * (offers.length - 1);
  if (offer && offer.contrast >= goodEnough * prospect.contrast) return acceptOffer(offer);

  const next = nextScan(latest, prospect, limit < Infinity);
  const [fault, remedy] = complaintOf(latest, loudest);
  const plots = plotsOf(latest);
  if (next && context.earlier.length + 1 < MOST_SCANS) {
    const shots = Math.max(next.shots, scans[0].options.shots ?? 0);
    return rescan<SearchOptions>(fault, { probe: prospect.probe.amplitude, shots }, { overlay: next.overlay, plots });
  }
  // With no scan left that could prove a pulse safe, one that is likely to be will do. Its error says so.
  const [last] = offer
    ? [offer]
    : offerOf(latest, (trial) => isWithin(trial) && upperBound(trial, 1) <= MOST_TRANSITIONS);
  return last ? acceptOffer(last) : refuse(`${fault}; ${remedy}`, { plots });
}
