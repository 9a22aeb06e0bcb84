// Pulsed spectroscopy. The probe is a Gaussian of about π whose length matches its bandwidth to the step, so no line
// can fall between points. The zoom lengthens it, under which two-photon lines and saturating modes fade.
import { z } from 'zod';
import { clamp, type Estimate, linspace, mean } from '../../common/numbers.js';
import { median, spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import type { IqPoints } from '../../datasets/readings.js';
import { pick, rowsByValue } from '../../datasets/rows.js';
import { findQubitLines, fitQubitLine } from '../../fitting/analyses/qubit-line.js';
import { driveClock, drivePort } from '../../operations/names.js';
import type { Operation } from '../../operations/operation.js';
import { gaussianPulse, setFrequency } from '../../operations/pulses.js';
import type { Plot } from '../../plots/plot.js';
import { over, type Section } from '../../schedule/schedule.js';
import { type Context, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, NEARLY_FULL_SCALE, pointsOption, shotsOption, withSystematic } from '../toolkit/adapt.js';
import { onGrid } from '../toolkit/reset.js';
import { longerReadout } from '../toolkit/resonator.js';
import { signalOf } from '../toolkit/signal.js';

const SEARCH_STEP = 6e6;
const FINAL_STEP = 2e6;
const ZOOM_POINTS = 33;
const LEAST_SIGNIFICANCE = 4.5;
const MOST_CANDIDATES = 3;
/** At three times the length and the same area, a qubit's line keeps its height and a two-photon line keeps a ninth. */
const LEAST_HEIGHT_KEPT = 0.4;
/** A line this clear that does not fit is not short of shots: the probe turns the qubit past π and splits it. */
const OVERDRIVEN_SIGNIFICANCE = 14;
const MOST_LOOKS = 3;

export const spanOption = z.number().min(1e4).max(4e9);

export const lineSearchOptions = z.object({
  centre: z.number().positive().optional(),
  span: spanOption.default(700e6),
  points: pointsOption.optional(),
  /** The probe's area, in π pulses of the present amplitude. 0.7 shows a line if that is up to twice or half the truth. */
  drive: z.number().positive().max(100).default(0.7),
  shots: shotsOption,
  /** Lines that a wider scan saw, the one being zoomed on first. The search sets this. */
  candidates: z.array(z.object({ frequency: z.number(), height: z.number(), drive: z.number() })).optional(),
});

export type LineSearchOptions = z.output<typeof lineSearchOptions>;

type Candidates = NonNullable<LineSearchOptions['candidates']>;

function pointsOf({ points, span }: LineSearchOptions): number {
  return points ?? Math.max(ZOOM_POINTS, Math.ceil(span / SEARCH_STEP) + 1);
}

const stepOf = (options: LineSearchOptions): number => options.span / (pointsOf(options) - 1);

/**
 * Up and then down, so that what a short wait leaves behind does not pull the line to one side; and at two strengths,
 * since a Gaussian of a whole number of turns leaves the qubit in 0 at every detuning.
 */
export function searchSections(
  values: TargetValues,
  options: LineSearchOptions,
  line: { readonly centre: number; readonly strength: number },
  around: (probe: readonly Operation[]) => readonly Operation[],
): Section[] {
  const clock = driveClock(values.target);
  const duration = onGrid(clamp(0.5 / stepOf(options), 40e-9, 4e-6));
  const area = Math.abs(values.number('x180_pulse_amplitudes')) * values.number('xy_pulse_durations');
  const probe = (share: number): Operation[] => {
    const amplitude = Math.min((share * options.drive * area) / (line.strength * duration), NEARLY_FULL_SCALE);
    return [
      setFrequency(clock, 'frequency'),
      gaussianPulse({ port: drivePort(values.target), clock, duration, amplitude }),
    ];
  };
  const centre = options.centre ?? line.centre;
  const frequencies = linspace(centre - options.span / 2, centre + options.span / 2, pointsOf(options));
  // Beside the wait, a long readout costs little.
  const overlay = longerReadout(values, 4);
  return [
    { sweep: over({ frequency: frequencies }), overlay, body: around(probe(1.17)) },
    { sweep: over({ frequency: frequencies.toReversed() }), overlay, body: around(probe(0.83)) },
  ];
}

/** The mean of the sweeps up and down, at each frequency. */
function bothWays({ readings }: Round<LineSearchOptions>): IqPoints & { x: number[] } {
  const sweeps = readings.sections.map((_, section) => readings.trace('frequency', { section }));
  const [x, i, q] = (['x', 'i', 'q'] as const).map((part) => sweeps.flatMap((sweep) => sweep[part]));
  const groups = rowsByValue(x).sort(([a], [b]) => a - b);
  const means = (parts: number[]): number[] => groups.map(([, rows]) => mean(pick(parts, rows)));
  return { x: groups.map(([frequency]) => frequency), i: means(i), q: means(q) };
}

/** Whether the signal is also high farther than `reach` from the line. */
function hasOtherLobe(
  trace: IqPoints & { x: number[] },
  { readings, values }: Round<unknown>,
  line: number,
  reach: number,
): boolean {
  const { y, noise } = signalOf(trace, readings.sections.length * readings.shots, values);
  const baseline = median(y);
  const heights = y.map((level) => Math.abs(level - baseline));
  const high = Math.max(Math.max(...heights) / 2, 4 * noise);
  return heights.some((height, point) => height > high && Math.abs(trace.x[point] - line) > reach);
}

function zoomOn(candidates: Candidates): Partial<LineSearchOptions> {
  const [{ frequency, drive }] = candidates;
  return { centre: frequency, span: FINAL_STEP * (ZOOM_POINTS - 1), points: ZOOM_POINTS, drive, candidates };
}

/** Nothing was found: the first scan again with more shots and drive, then twice as wide, and then a refusal. */
function searchAgain(
  rounds: readonly Round<LineSearchOptions>[],
  advice: string,
  plots: Plot[],
): Verdict<LineSearchOptions> {
  const searches = rounds.filter(({ options }) => !options.candidates);
  const last = searches[searches.length - 1] ?? rounds[0];
  const { centre, span, drive, points } = last.options;
  const [from, to] = [0, -1].map((end) => formatQuantity(last.readings.swept('frequency').at(end) ?? 0, 'Hz', 5));
  const reason = `no line from ${from} to ${to} stands out of the noise of ${last.readings.shots} shots; ${advice}`;
  if (searches.length >= 3) return refuse(reason, { plots });
  const same = { centre, span, points, drive, candidates: undefined };
  if (searches.length <= 1) return moreShots(reason, last, 3, plots, { ...same, drive: 1.7 * drive });
  return rescan(reason, { ...same, span: 1.8 * span, points: undefined, shots: last.readings.shots }, { plots });
}

export function judgeSearch(
  round: Round<LineSearchOptions>,
  { earlier }: Context<LineSearchOptions>,
  advice: string,
  found: (frequency: Estimate, plots: Plot[]) => Verdict,
): Verdict<LineSearchOptions> {
  const { options } = round;
  const { drive, candidates = [] } = options;
  const trace = bothWays(round);
  const fit = fitQubitLine(trace);
  const plots = [fit.plot];
  const lines = findQubitLines(trace).filter(({ significance }) => significance >= LEAST_SIGNIFICANCE);
  const [strongest] = lines;
  const step = spread(trace.x) / (trace.x.length - 1);

  if (step > 1.001 * FINAL_STEP) {
    if (!strongest) return searchAgain([...earlier, round], advice, plots);
    const seen = lines
      .slice(0, MOST_CANDIDATES)
      .map(({ frequency, height }) => ({ frequency: frequency.value, height, drive }));
    return rescan(`a step of ${formatQuantity(step, 'Hz', 2)} is too coarse`, zoomOn(seen), { plots });
  }

  const [candidate, ...others] = candidates;
  const kept = candidate?.drive === drive ? Math.abs((strongest?.height ?? 0) / candidate.height) : 1;
  const hasFaded = kept < LEAST_HEIGHT_KEPT;
  const isSplit =
    strongest !== undefined &&
    hasOtherLobe(trace, round, strongest.frequency.value, Math.max(4 * step, strongest.linewidth.value));
  if (fit.status === 'accepted' && !hasFaded && !isSplit)
    return found(withSystematic(fit.values.frequency, step / 4), plots);

  const reason =
    fit.status === 'refused' ? fit.reason : hasFaded ? 'the line fades under a longer probe' : 'the line is split';
  const looks = [...earlier, round].filter(
    (other) => other.options.candidates?.[0]?.frequency === candidate?.frequency,
  ).length;
  if (strongest && !hasFaded && looks < MOST_LOOKS) {
    const centre = strongest.frequency.value;
    if (isSplit || strongest.significance > OVERDRIVEN_SIGNIFICANCE)
      return rescan(reason, { centre, drive: 0.45 * drive }, { plots });
    return moreShots(reason, round, 4, plots, { centre });
  }
  // A faint line can hide in one scan's noise.
  if (candidate && !strongest && looks === 1) return moreShots(reason, round, 3, plots);
  return others.length ? rescan(reason, zoomOn(others), { plots }) : searchAgain([...earlier, round], advice, plots);
}
