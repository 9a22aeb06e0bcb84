// From a wide scan to one line. The zoom triples the probe's length at the same area, under which two-photon lines and
// saturating modes fade.
import { type Estimate, mean } from '../../common/numbers.js';
import { extent, spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import type { Readings } from '../../datasets/readings.js';
import { project, projection } from '../../datasets/signal.js';
import { firstRise } from '../../fitting/analyses/drive-ladder.js';
import { fitQubitLine } from '../../fitting/analyses/qubit-line.js';
import { curvePlot } from '../../fitting/curve-plot.js';
import type { Hump, Humps } from '../../fitting/lines/humps.js';
import type { Plot } from '../../plots/plot.js';
import { type Round, refuse, rescan, type Verdict } from '../experiment.js';
import { LONGEST_SCAN_SECONDS, withSystematic } from '../toolkit/adapt.js';
import {
  bothWays,
  type Candidate,
  darkOf,
  distancesFrom,
  EFFORTS,
  excitedShare,
  FINAL_STEP,
  humpsIn,
  type LineSearchOptions as Options,
  type Spectrum,
} from './line-scans.js';

const MOST_CANDIDATES = 3;
const MOST_LOOKS = 4;
/** From the 1→2 line to the two-photon line, and from that to 0→1. */
const MOST_HOPS = 2;
/** At three times the length and the same area, a qubit's line keeps its height and a two-photon line keeps a ninth. */
const LEAST_HEIGHT_KEPT = 0.35;
/** In π pulses: a zoom aims for the first, and is repeated beyond the second, where the line starts to split. */
const [AIMED_TURN, MOST_TURN] = [0.8, 1.35];
/** In steps. A probe of π makes the line four wide. */
const WIDEST_LINE = 8;
/** Two sightings nearer than this are of one line. */
const SAME_LINE = 20e6;
/** The two-photon line lies half an anharmonicity below 0→1, and needs several times its drive. */
const TWO_PHOTON = { gap: 230e6, drive: 2.5 };
/** An overdriven 0→1 line is excited half the time or less, and level 2 may read twice as far from 0 as level 1. */
const FAINTEST_RIVAL = 0.12;
/** The 1→2 line shows only the population that is in 1, so 0→1 is at least this much taller. */
const TALLER = 1.5;
/** A drive that excites the qubit over this share of a search merges its lines. */
const FLOODED = 0.45;
const [PATIENCE, MOST_PATIENCE] = [3, 9];

export interface Search {
  /** What to do when no line is found. */
  readonly advice: string;
  readonly mostEffort: number;
  /** Whether the line may be any of the qubit's, so that even a fine scan of it must be zoomed on. */
  readonly isUnknown: boolean;
  /** `piDrive` is in π pulses of the present amplitude. */
  found(frequency: Estimate, more: { plots: Plot[]; next?: Partial<Options>; piDrive?: number }): Verdict<Options>;
}

const showFrequency = (frequency: number): string => formatQuantity(frequency, 'Hz', 5);
const isNear = (a: { frequency: number }, b: { frequency: number }): boolean =>
  Math.abs(a.frequency - b.frequency) < SAME_LINE;

function spectrumPlot(title: string, trace: Spectrum, { humps, angle }: Humps): Plot {
  const marks = humps.slice(0, MOST_CANDIDATES).map(({ frequency }) => ({ label: 'line', x: frequency }));
  return { ...curvePlot({ title, x: { label: 'Drive frequency', unit: 'Hz' } }, projection(angle)(trace)), marks };
}

/** Whether the signal is higher just after the line than just before it, in both directions of the sweep. */
function remembers(readings: Readings, { humps: [line], angle, noise }: Humps): boolean {
  if (!line) return false;
  const lags = [0, 1].flatMap((section) => {
    const trace = readings.trace('frequency', { section });
    const step = trace.x[1] - trace.x[0];
    return project(trace, angle).map((y, k) => ({ y, lag: (trace.x[k] - line.frequency) / step }));
  });
  const [after, before] = [1, -1].map((side) =>
    lags.filter(({ lag }) => side * lag > 2 && side * lag < 9).map(({ y }) => y),
  );
  const error = Math.SQRT2 * noise * Math.sqrt(1 / after.length + 1 / before.length);
  return mean(after) - mean(before) > Math.max(3.5 * error, 0.3 * line.height);
}

/** The next line that is in view, or else a search with more effort. */
function moveOn(
  { options }: Round<Options>,
  others: readonly Candidate[],
  mostEffort: number,
): Partial<Options> | undefined {
  if (others.length) return { candidates: [...others] };
  return options.effort < mostEffort ? { candidates: undefined, effort: options.effort + 1 } : undefined;
}

function judgeWide(round: Round<Options>, trace: Spectrum, search: Search): Verdict<Options> {
  const { readings, options } = round;
  const seen = humpsIn(readings, trace);
  const plots = [spectrumPlot('Line search', trace, seen)];
  // A fine scan of the lab's own may be filled by the line itself.
  if (spread(trace.x) > TWO_PHOTON.gap && excitedShare(readings, trace) > FLOODED)
    return rescan<Options>('the qubit is excited over much of the scan', { drive: options.drive / 8 }, { plots });
  const { drive, shots } = EFFORTS[options.effort];
  const candidates = seen.humps
    .filter((hump) => !options.rejected?.some((line) => isNear(line, hump)))
    .slice(0, MOST_CANDIDATES)
    .map(({ frequency, height }) => ({ frequency, height, drive: drive * options.drive, shots }));
  if (candidates.length) {
    const patience = remembers(readings, seen) ? Math.max(PATIENCE, options.patience) : options.patience;
    return rescan<Options>('a line needs a closer look', { candidates, patience }, { plots });
  }
  const [from, to] = extent(trace.x).map(showFrequency);
  const tried = options.rejected?.map(({ frequency }) => showFrequency(frequency)).join(', ');
  const reason = `no line from ${from} to ${to}${tried ? `, but for those at ${tried},` : ''} stands out of the noise of ${readings.shots} shots at ${drive} times the expected drive; ${search.advice}`;
  const next = moveOn(round, [], search.mostEffort);
  return next ? rescan(reason, next, { plots }) : refuse(reason, { plots });
}

/** What the rest of a zoom shows: the drive that turns the line by π, its height at the zoom's, and the lines above it. */
function surroundingsOf(readings: Readings, drive: number) {
  const dark = darkOf(readings);
  if (!dark) return undefined;
  const trace = bothWays(readings, [2, 3, 4, 5]);
  const above = humpsIn(readings, trace);
  const rungs = readings.trace('drive', { section: 'ladder' });
  const [drives, sizes] = [rungs.x, distancesFrom(dark.level, rungs)].map((all) => all.slice(0, -1));
  const rise = firstRise(drives, sizes, Math.SQRT2 * above.noise);
  const labels = {
    title: 'Response to the drive',
    x: { label: 'Drive, in expected π pulses', unit: 'none', log: true },
  };
  const marks = rise ? [{ label: 'π', x: rise.piDrive }] : [];
  return {
    piDrive: rise?.piDrive,
    height: rise && rise.height * Math.sin((Math.PI / 2) * Math.min(1, drive / rise.piDrive)) ** 2,
    above: above.humps,
    plots: [{ ...curvePlot(labels, { x: drives, y: sizes }), marks }, spectrumPlot('Above the line', trace, above)],
  };
}

/** Whether a line that was tried before is the qubit's, and this one its two-photon or 1→2 line. */
function explains(hump: Hump, { rejected = [] }: Options, line: Candidate): boolean {
  return rejected.some(
    (tried) =>
      isNear(tried, hump) &&
      !tried.fades &&
      (hump.height > TALLER * line.height ||
        (hump.frequency - line.frequency < TWO_PHOTON.gap && line.drive > TWO_PHOTON.drive * tried.drive)),
  );
}

function judgeZoom(round: Round<Options>, trace: Spectrum, search: Search): Verdict<Options> {
  const { readings, options } = round;
  const seen = humpsIn(readings, trace);
  const [hump] = seen.humps;
  const [candidate = { frequency: mean(trace.x), height: 0, drive: options.drive }, ...others] =
    options.candidates ?? [];
  const { drive, shots = 1, looks = 1, hops = 0 } = candidate;
  const { piDrive, height, above = [], plots: more = [] } = surroundingsOf(readings, drive) ?? {};
  const fit = fitQubitLine(trace, { near: hump?.frequency, interleaved: true });
  const plots = [fit.plot, ...more];
  const step = spread(trace.x) / (trace.x.length - 1);
  const line = { ...candidate, frequency: hump?.frequency ?? candidate.frequency, height: hump?.height ?? 0 };
  const rejecting = (fades: boolean) => [...(options.rejected ?? []), { frequency: line.frequency, drive, fades }];

  const passOver = (why: string, fades: boolean): Verdict<Options> => {
    const reason = `at ${showFrequency(line.frequency)}, ${why}`;
    const { drive: factor } = EFFORTS[options.effort];
    // A search that was far too strong may have misplaced the line, and is repeated at the drive that has been found.
    if (!fades && drive < (factor * options.drive) / 3)
      return rescan<Options>(reason, { candidates: undefined, drive: drive / factor }, { plots });
    const next = moveOn(
      round,
      others.filter((other) => !isNear(other, line)),
      search.mostEffort,
    );
    // What was only noise may hide a faint line, which a later search is free to find.
    const rejected = hump || fades ? rejecting(fades) : options.rejected;
    return next ? rescan(reason, { ...next, rejected }, { plots }) : refuse(`${reason}; ${search.advice}`, { plots });
  };
  const lookAgain = (why: string, changes: Partial<Candidate>, patience = options.patience): Verdict<Options> => {
    const cost = ((changes.shots ?? shots) / shots) * (patience / options.patience);
    if (looks >= MOST_LOOKS || cost * readings.shots * readings.shotSeconds > LONGEST_SCAN_SECONDS)
      return passOver(why, false);
    // The height that the wider scan saw holds for its drive alone.
    const next = { ...line, height: changes.drive ? 0 : candidate.height, looks: looks + 1, ...changes };
    return rescan<Options>(why, { candidates: [next, ...others], patience }, { plots });
  };

  const patience = Math.min(options.patience * (remembers(readings, seen) ? PATIENCE : 1), MOST_PATIENCE);
  const isOverdriven = piDrive !== undefined && drive > MOST_TURN * piDrive;
  if (isOverdriven) return lookAgain('the probe turns the qubit past π', { drive: AIMED_TURN * piDrive }, patience);

  const rivals = above.filter((other) => other.height > FAINTEST_RIVAL * line.height);
  const rival = rivals.find((other) => !options.rejected?.some((tried) => isNear(tried, other)));
  if (rival && (hump || piDrive !== undefined) && hops < MOST_HOPS) {
    const rest = [line, ...others].filter((other) => other.height > 0 && !isNear(other, rival));
    const reason = `the line at ${showFrequency(rival.frequency)} could be 0→1, and this one its two-photon or 1→2 line`;
    const first = { frequency: rival.frequency, height: rival.height, drive, shots, hops: hops + 1 };
    return rescan<Options>(reason, { candidates: [first, ...rest], patience }, { plots });
  }
  if (rival && hump) return passOver('lines go on above it, as those of one qubit do not', false);
  const parent = rivals.find((other) => explains(other, options, line));
  if (parent)
    return passOver(`it is the two-photon or 1→2 line of the one at ${showFrequency(parent.frequency)}`, true);

  // The ladder was then played beside the line, and says nothing of its drive.
  const isOffCentre = more.length > 0 && Math.abs(line.frequency - candidate.frequency) > 6 * step;
  if (isOffCentre) return lookAgain('the line is not where the search saw it', {}, patience);
  const expected = more.length ? (height ?? 0) : candidate.height;
  // A line too faint to show as a hump may still be as high as the noise.
  if (Math.max(line.height, 2 * seen.noise) < LEAST_HEIGHT_KEPT * expected) {
    const why = 'the line fades under a longer probe';
    // An overdriven line vanishes too, if both probes happen to be whole turns.
    return search.isUnknown && looks === 1 ? lookAgain(why, { drive: 0.75 * drive }) : passOver(why, true);
  }
  if (fit.status === 'accepted' && fit.figures.width < WIDEST_LINE * step) {
    const next = moveOn(round, others, Math.min(1, search.mostEffort));
    return search.found(withSystematic(fit.values.frequency, step / 4), {
      plots,
      piDrive,
      next: next && { ...next, rejected: rejecting(false), patience },
    });
  }

  const why = fit.status === 'refused' ? fit.reason : 'the line is too wide for its probe';
  if (patience > options.patience) return lookAgain('the qubit is still excited at the next point', {}, patience);
  if (piDrive !== undefined && piDrive > 2 * drive) return lookAgain(why, { drive: AIMED_TURN * piDrive });
  if (fit.status === 'accepted' || (hump && fit.check === 'shape'))
    return lookAgain(why, { drive: drive / 1.6, shots: 1.5 * shots }, Math.min(PATIENCE * patience, MOST_PATIENCE));
  const isFaint = search.isUnknown && piDrive === undefined;
  // A faint line can hide in one scan's noise, and not in two.
  return hump || looks === 1
    ? lookAgain(why, { shots: 2 * shots, ...(isFaint && { drive: 2 * drive }) })
    : passOver(why, false);
}

export function judgeSearch(round: Round<Options>, search: Search): Verdict<Options> {
  const trace = bothWays(round.readings);
  const isFine = !search.isUnknown && trace.x[1] - trace.x[0] < 1.001 * FINAL_STEP && round.options.effort === 0;
  return (round.options.candidates || isFine ? judgeZoom : judgeWide)(round, trace, search);
}
