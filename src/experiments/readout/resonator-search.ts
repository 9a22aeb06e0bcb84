// Wide scans list a feedline's resonances, and pick those that could be this qubit's.
import { clamp } from '../../common/numbers.js';
import { extent, median, roughness } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import type { Readings } from '../../datasets/readings.js';
import { magnitude } from '../../datasets/signal.js';
import { findResonances } from '../../fitting/analyses/resonator.js';
import { curvePlot } from '../../fitting/curve-plot.js';
import type { Line } from '../../fitting/lines/line.js';
import { type Context, type FeedlineMate, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import { LONGEST_SCAN_SECONDS } from '../toolkit/adapt.js';
import { readoutCeiling, resonatorFrequency } from '../toolkit/resonator.js';
import { LARGEST_DEVIATION, LARGEST_OFFSET, matchComb, resonancesOf, type Tooth } from './resonator-comb.js';
import { type ResonatorOptions as Options, probeAmplitude } from './resonator-options.js';
import { QUIETEST_AMPLITUDE, traceOf, zoomSettings } from './resonator-zoom.js';

export const COMB_SPAN = 2 * (LARGEST_OFFSET + LARGEST_DEVIATION);
export const SEARCH_SHOTS = 100;
const FEWEST_SHOTS = 30;
const MOST_CANDIDATES = 4;
const MOST_SEARCHES = 4;
const LEAST_SIGNIFICANCE = 7;
/** As a share of the background. The flank of a resonance outside the scan can look like a shallower one. */
const LEAST_DEPTH = 0.025;
/** No readout resonator is this wide, and the ripples of a filter are. */
const WIDEST_RESONATOR = 20e6;
/** The signal over the noise of one shot that a search aims for. It means a few photons. */
const SHOT_SIGNAL = 3;
/** And of one point, at which a dip of a fifth of the background still shows. */
const POINT_SIGNAL = 30;
/** A search gets at most this much louder and longer at a time, since a line that shows nothing may be a transmission line. */
const [LOUDER, MORE_SHOTS] = [4, 3];

const LABELS = {
  title: 'Resonator search',
  x: { label: 'Readout frequency', unit: 'Hz' },
  y: { label: 'Magnitude', unit: 'none' },
};

interface Survey {
  readonly lines: readonly Line[];
  readonly window: readonly [number, number];
  /** Of one shot, in I or Q. */
  readonly noise: number;
  /** The background, or the tallest resonance. */
  readonly level: number;
}

const surveys = new WeakMap<Readings, Survey>();

/** Every qubit of a feedline asks, so a scan is fitted once. */
function surveyOf(readings: Readings): Survey {
  const known = surveys.get(readings);
  if (known) return known;
  const trace = traceOf(readings);
  const [low, high] = extent(trace.x);
  const lines = findResonances(trace, { interleaved: true }).filter(
    ({ significance, depth, frequency, linewidth }) =>
      significance >= LEAST_SIGNIFICANCE &&
      depth >= LEAST_DEPTH &&
      linewidth.value < Math.min(WIDEST_RESONATOR, high - low) &&
      frequency.value > low &&
      frequency.value < high,
  );
  const { y } = magnitude(trace);
  // A long cable turns I and Q from point to point, and not the magnitude, whose noise may be a third less than theirs.
  const noise = Math.min(roughness(trace.i), 1.5 * roughness(y)) * Math.sqrt(readings.shots);
  const level = Math.max(median(y), ...lines.map(({ height }) => height));
  const survey = { lines, window: [low, high] as const, noise, level };
  surveys.set(readings, survey);
  return survey;
}

const isSearch = ({ options }: Round<Options>): boolean => !options.candidates;

/** The resonances that other qubits of the feedline, which are not being measured, are known to have. */
function takenBy(mates: readonly FeedlineMate<Options>[]): { frequency: number; linewidth: number }[] {
  return mates
    .filter(({ values, rounds }) => !rounds.length && values.isMeasured('resonator_frequencies'))
    .map(({ values }) => ({ frequency: resonatorFrequency(values), linewidth: values.number('resonator_linewidths') }));
}

function linesLeft({ readings, options }: Round<Options>, taken: ReturnType<typeof takenBy>): Line[] {
  const excluded = [...taken, ...(options.rejected ?? [])];
  return surveyOf(readings).lines.filter((line) =>
    excluded.every(({ frequency, linewidth }) => Math.abs(line.frequency.value - frequency) > linewidth),
  );
}

function toothOf(expected: number, search: Round<Options>, taken: ReturnType<typeof takenBy>): Tooth {
  const seen = linesLeft(search, taken).map(({ frequency }) => frequency.value);
  return { expected, seen, window: surveyOf(search.readings).window };
}

function shareResonance(a: Round<Options>, b: Round<Options>): boolean {
  return surveyOf(a.readings).lines.some(({ frequency, linewidth }) =>
    surveyOf(b.readings).lines.some((other) => Math.abs(other.frequency.value - frequency.value) < linewidth.value / 2),
  );
}

/** The other qubits whose resonators are still to be found. Where the lab names no feedline, the scans tell. */
function otherTeeth(round: Round<Options>, mates: readonly FeedlineMate<Options>[]): Tooth[] {
  const taken = takenBy(mates.filter(({ isCertain }) => isCertain));
  return mates.flatMap(({ values, rounds, isCertain }) => {
    const search = rounds.findLast(isSearch);
    if (!values.has('readout_frequencies') || (!search && values.isMeasured('resonator_frequencies'))) return [];
    if (!isCertain && !(search && shareResonance(round, search))) return [];
    return [toothOf(search?.options.centre ?? resonatorFrequency(values), search ?? round, taken)];
  });
}

/** A search at the power and with the shots that the last one has shown to be right. */
export function searchAgain(round: Round<Options>, context: Context<Options>, span: number): Partial<Options> {
  const { readings, values, options } = round;
  const { level, noise } = surveyOf(readings);
  const played = probeAmplitude(values, options, context);
  const gain = Math.min((SHOT_SIGNAL * noise) / level, LOUDER) || 1;
  const amplitude = clamp(played * gain, QUIETEST_AMPLITUDE, Math.max(played, readoutCeiling(values, context)));
  // Noise alone has a magnitude too, so the signal is at most this.
  const signal = ((level / noise) * amplitude) / played;
  const affordable = (LONGEST_SCAN_SECONDS / 4 / readings.shotSeconds) * (options.span / span);
  const shots = Math.ceil(
    Math.min(Math.max((POINT_SIGNAL / signal) ** 2 || 0, FEWEST_SHOTS), MORE_SHOTS * readings.shots, affordable),
  );
  return { span, amplitude, shots, candidates: undefined, points: span === options.span ? options.points : undefined };
}

function whyNone(round: Round<Options>, expected: number): string {
  const { lines, window } = surveyOf(round.readings);
  const where = `within ${formatQuantity((window[1] - window[0]) / 2, 'Hz', 3)} of ${formatQuantity(expected, 'Hz', 6)}`;
  if (round.options.rejected) return `no other resonance ${where} could be this qubit's`;
  return lines.length
    ? `every resonance ${where} belongs to another qubit of the feedline: its resonator is missing, or readout_frequencies is far off`
    : `no resonance ${where}; check the readout line and readout_frequencies`;
}

export function judgeSearch(round: Round<Options>, context: Context<Options>): Verdict<Options> {
  const { readings, values, options } = round;
  const { feedline, earlier } = context;
  const expected = options.centre ?? resonatorFrequency(values);
  const taken = takenBy(feedline.filter(({ isCertain }) => isCertain));
  const own = toothOf(expected, round, taken);
  const comb = [own, ...otherTeeth(round, feedline)];
  const isWide = options.span >= COMB_SPAN;
  // A centre that the lab gives is taken at its word.
  const match =
    isWide && options.centre === undefined ? matchComb(own, comb) : { offset: 0, hasRival: false, isAmbiguous: false };
  const reach = isWide && options.centre === undefined ? LARGEST_DEVIATION : Infinity;
  const near = match.offset === undefined ? [] : resonancesOf(own, comb, match.offset, reach);
  const lines = near
    .slice(0, MOST_CANDIDATES)
    .flatMap((frequency) => surveyOf(readings).lines.filter((line) => line.frequency.value === frequency));
  const marks = lines.map(({ frequency }) => ({ label: 'candidate', x: frequency.value }));
  const trace = traceOf(readings);
  const plots = [{ ...curvePlot(LABELS, magnitude(trace)), marks }];

  // Had the comb moved by one tooth, all but the last would find a neighbour's resonator where theirs should be.
  const isEmpty = (mate: FeedlineMate<Options>): boolean => {
    const search = mate.rounds.findLast(isSearch);
    return search !== undefined && search.options.centre === undefined && surveyOf(search.readings).lines.length === 0;
  };
  const isUnknown = ({ values, rounds, isCertain }: FeedlineMate<Options>): boolean =>
    isCertain && !rounds.length && values.has('readout_frequencies') && !values.isMeasured('resonator_frequencies');
  const hasGap = comb.some(
    (tooth) => tooth.window !== own.window && resonancesOf(tooth, comb, 0, Infinity).length === 0,
  );
  const needsComb =
    !isWide && options.centre === undefined && (hasGap || feedline.some(isEmpty) || feedline.some(isUnknown));
  if (lines.length && !needsComb) {
    const amplitude = probeAmplitude(values, options, context);
    const candidates = lines.map(({ frequency, linewidth, height }) => ({
      frequency: frequency.value,
      linewidth: Math.max(linewidth.value, trace.x[1] - trace.x[0]),
      height: height / amplitude,
    }));
    const scan = { amplitude, duration: values.number('acquisition_duration'), noise: surveyOf(readings).noise };
    const settings = zoomSettings(candidates, scan, values);
    return rescan<Options>(
      'a resonance needs a closer look',
      {
        ...settings,
        rejected: options.rejected,
        isLastResort: options.isLastResort,
        hasRival: match.hasRival,
        isAmbiguous: match.isAmbiguous,
      },
      { plots },
    );
  }

  const firm = options.rejected?.filter(({ wasContested }) => !wasContested);
  if (firm?.length !== options.rejected?.length)
    return judgeSearch({ ...round, options: { ...options, rejected: firm, isLastResort: true } }, context);

  const searches = [...earlier, round].filter(isSearch).length;
  const widened = options.centre === undefined ? COMB_SPAN : searches === 2 ? 2.5 * options.span : 0;
  const next = searchAgain(round, context, Math.max(options.span, widened));
  const gain = Number(next.amplitude) / probeAmplitude(values, options, context);
  const canHelp =
    next.span !== options.span ||
    (options.centre !== undefined && searches === 1) ||
    gain < 1 / 3 ||
    gain * Math.sqrt(Number(next.shots) / readings.shots) > 1.7;
  const reason = lines.length
    ? 'the rest of the feedline must show whether its resonators have moved together'
    : whyNone(round, expected);
  return canHelp && searches < MOST_SEARCHES ? rescan(reason, next, { plots }) : refuse(reason, { plots });
}
