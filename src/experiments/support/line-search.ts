// Pulsed spectroscopy. The probe is a Gaussian of about π whose length matches its bandwidth to the step, so no line
// can fall between points. Each zoom lengthens it, which leaves two-photon lines and weakly coupled modes behind.
import { z } from 'zod';
import { clamp, type Estimate, linspace } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import type { Trace } from '../../fitting/fit.js';
import { findQubitLines, fitQubitLine } from '../../fitting/index.js';
import type { Plot } from '../../fitting/plot.js';
import { driveClock, drivePort } from '../../operations/names.js';
import type { Operation } from '../../operations/operation.js';
import { gaussianPulse, setFrequency } from '../../operations/pulses.js';
import { over, type Section } from '../../schedule/schedule.js';
import { type Context, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, NEARLY_FULL_SCALE, pointsOption, shotsOption, withSystematic } from './adapt.js';
import { onGrid } from './reset.js';
import { longerReadout } from './resonator.js';

const SEARCH_STEP = 6e6;
const FINAL_STEP = 2e6;
const ZOOM_POINTS = 33;
const LEAST_SIGNIFICANCE = 4.5;
const MOST_CANDIDATES = 3;

export const spanOption = z.number().min(1e4).max(4e9);

export const lineSearchOptions = z.object({
  centre: z.number().positive().optional(),
  span: spanOption.default(700e6),
  points: pointsOption.optional(),
  /** The probe's area, in π pulses of the present amplitude. 0.7 shows a line if that is up to twice or half the truth. */
  drive: z.number().positive().max(100).default(0.7),
  shots: shotsOption,
  /** Lines that a wider scan saw, still to be looked at. The search sets this. */
  candidates: z.array(z.number()).optional(),
});

export type LineSearchOptions = z.output<typeof lineSearchOptions>;

function pointsOf({ points, span }: LineSearchOptions): number {
  return points ?? Math.max(ZOOM_POINTS, Math.ceil(span / SEARCH_STEP) + 1);
}

const stepOf = (options: LineSearchOptions): number => options.span / (pointsOf(options) - 1);

/** Up and then down, so that what a short wait leaves behind does not pull the line to one side. */
export function searchSections(
  values: TargetValues,
  options: LineSearchOptions,
  line: { readonly centre: number; readonly strength: number },
  around: (probe: readonly Operation[]) => readonly Operation[],
): Section[] {
  const clock = driveClock(values.target);
  const duration = onGrid(clamp(0.5 / stepOf(options), 40e-9, 4e-6));
  const area = Math.abs(values.number('x180_pulse_amplitudes')) * values.number('xy_pulse_durations');
  const amplitude = Math.min((options.drive * area) / (line.strength * duration), NEARLY_FULL_SCALE);
  const probe = [
    setFrequency(clock, 'frequency'),
    gaussianPulse({ port: drivePort(values.target), clock, duration, amplitude }),
  ];
  const centre = options.centre ?? line.centre;
  const frequencies = linspace(centre - options.span / 2, centre + options.span / 2, pointsOf(options));
  // Beside the wait, a long readout costs little.
  const overlay = longerReadout(values, 4);
  return [frequencies, frequencies.toReversed()].map((frequency) => ({
    sweep: over({ frequency }),
    overlay,
    body: around(probe),
  }));
}

function bothWays({ readings }: Round<LineSearchOptions>): Trace {
  const up = readings.trace('frequency');
  const down = readings.averaged({ section: 1 });
  const joined = (a: number[], b: number[]): number[] => a.map((part, index) => (part + b[b.length - 1 - index]) / 2);
  return { x: up.x, i: joined(up.i, down.i), q: joined(up.q, down.q) };
}

function zoomOn([centre, ...candidates]: readonly number[]): Partial<LineSearchOptions> {
  return { centre, span: FINAL_STEP * (ZOOM_POINTS - 1), points: ZOOM_POINTS, candidates };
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
  const trace = bothWays(round);
  const fit = fitQubitLine(trace);
  const plots = [fit.plot];
  const step = stepOf(options);
  const isFinal = step <= 1.001 * FINAL_STEP;
  if (isFinal && fit.status === 'accepted') return found(withSystematic(fit.values.frequency, step / 4), plots);

  const lines = findQubitLines(trace)
    .filter(({ significance }) => significance >= LEAST_SIGNIFICANCE)
    .slice(0, MOST_CANDIDATES)
    .map(({ frequency }) => frequency.value);
  const reason = fit.status === 'refused' ? fit.reason : `a step of ${formatQuantity(step, 'Hz', 2)} is too coarse`;
  if (!isFinal && lines.length) return rescan(reason, zoomOn(lines), { plots });

  // A line that a wider scan saw gets a second look, with more shots, before the next one has its turn.
  const isFirstLook =
    !earlier.at(-1)?.options.candidates || earlier.at(-1)?.options.candidates?.length !== options.candidates?.length;
  if (isFinal && (options.candidates || lines.length) && isFirstLook) {
    return moreShots(reason, round, 4, plots, {
      centre: lines[0] ?? options.centre,
      candidates: options.candidates ?? [],
    });
  }
  if (options.candidates?.length) return rescan(reason, zoomOn(options.candidates), { plots });
  return searchAgain([...earlier, round], advice, plots);
}
