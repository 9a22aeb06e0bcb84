// Robust phase estimation: a phase is read in two quadratures after ever longer steps. The short steps settle which
// turn the long ones are on, and the long ones give the precision.
import { type Complex, linspace, mean, sum, wrapAngle } from '../../common/numbers.js';
import { leastBy, spread } from '../../common/statistics.js';
import { pick, rowsByValue } from '../../datasets/rows.js';
import type { Plot, PlotAxis, PlotSeries } from '../../plots/plot.js';
import { type CheckResult, failed, refused } from '../checks.js';
import type { Figures, Fit } from '../fit.js';
import type { Curve } from '../solver/problem.js';
import type { Tones } from './beat.js';
import { fitFringes } from './fringes.js';

const { PI, atan2, cos, hypot, sin, sqrt } = Math;

/** The signal follows cos(rate·step + phase + a constant). Each list has an entry for each point. */
export interface PhaseScan {
  /** A delay, or a count of repetitions. */
  readonly steps: readonly number[];
  /** What the sequence adds to the phase. At each step these divide the circle evenly, into three or more. */
  readonly phases: readonly number[];
  readonly y: readonly number[];
  /** The standard error of a point. Without it, the points' scatter about a cosine at each step gives it. */
  readonly noise?: number;
}

export interface PhaseSearch {
  readonly title: string;
  readonly x: PlotAxis;
  /** The largest frequency to look for, in turns for each unit of the steps. */
  readonly reach: number;
  /** Whether to look for a second tone. */
  readonly mayBeat?: boolean;
}

/** `decayStep` is where 1/e of the signal is left. `beatEvidence` is the gain in χ² that a second tone brings. */
type PhaseDetails = Figures<'decayStep' | 'beatEvidence'> & { readonly tones?: Tones };

/** `frequency` has a sign, and is in turns for each unit of the steps. Of two tones it is the stronger. */
export type PhaseFit = Fit<'frequency', never, PhaseDetails>;

/** From the drive, in turns during one pulse: 15 MHz for a pulse of 40 ns. */
const RAMSEY_REACH = 0.6;
/** In Hz, however short the pulse. */
const WIDEST_RAMSEY_REACH = 15e6;
/** A weaker tone may be the shift by a neighbour that is thermally excited, and is no reason to move the drive. */
const LEAST_SHARE_TO_FOLLOW = 0.2;
/** 2.5 radians a block: nearer to π, a turn and its opposite look alike. */
export const REPETITION_REACH = 2.5 / (2 * PI);
export const DELAY: PlotAxis = { label: 'Delay', unit: 's' };
export const REPETITIONS: PlotAxis = { label: 'Repetitions', unit: 'none' };
/** Phases count as even if they let through no more than this share of an offset, or of the opposite frequency. */
const MOST_IMBALANCE = 0.02;
const FEWEST_EVEN = 0.75;

interface Phasor extends Complex {
  readonly step: number;
  readonly points: number;
  /** The sum of squares that a cosine leaves of its points. */
  readonly leftOver: number;
  readonly imbalance: number;
}

/** The first Fourier component of each step's points, with the steps rising. */
function phasorsOf({ steps, phases, y }: PhaseScan): Phasor[] {
  const phasors = rowsByValue(steps).map(([step, rows]) => {
    const component = (order: number, weights?: readonly number[]) =>
      [cos, sin].map((wave) => mean(rows.map((row) => (weights?.[row] ?? 1) * wave(-order * phases[row]))));
    const level = mean(pick(y, rows));
    const [real, imag] = component(1, y).map((part) => 2 * part);
    const cosine = (row: number) => level + real * cos(phases[row]) - imag * sin(phases[row]);
    const leftOver = sum(rows.map((row) => (y[row] - cosine(row)) ** 2));
    return { step, real, imag, points: rows.length, leftOver, imbalance: hypot(...component(1), ...component(2)) };
  });
  return phasors.sort((a, b) => a.step - b.step);
}

/** A step that has lost a point is left out. Many of them mean that the scan is of another kind. */
function balanceCheck(steps: number, even: number): CheckResult {
  if (even >= FEWEST_EVEN * steps) return undefined;
  const reason = `at ${steps - even} of ${steps} steps, the points do not divide the circle of phases evenly`;
  return { ...failed('points'), reason };
}

/** The phase of each step that shows any. With a fitted line, each is put on the turn that is nearest to that. */
function seriesOf(
  name: string,
  phasors: readonly Phasor[],
  noise: readonly number[],
  line?: { rate: number; phase: number },
): PlotSeries[] {
  const clear = phasors.filter(({ real, imag }, k) => hypot(real, imag) > 2 * noise[k]);
  const x = clear.map(({ step }) => step);
  const angles = clear.map(({ real, imag }) => atan2(imag, real));
  if (!line) return [{ name, style: 'points', x, y: angles }];
  const fitted = x.map((step) => line.rate * step);
  const residuals = angles.map((angle, k) => wrapAngle(angle - line.phase - fitted[k]));
  return [
    { name, style: 'points', x, y: fitted.map((angle, k) => angle + residuals[k]), residuals },
    { name: `${name}, fit`, style: 'line', x, y: fitted },
  ];
}

/** Two tones have no one phase, so their quadratures are drawn instead. */
function quadratureSeries(phasors: readonly Phasor[], curve: Curve): PlotSeries[] {
  const x = phasors.map(({ step }) => step);
  const grid = linspace(x[0], x[x.length - 1], 400);
  return (['real', 'imag'] as const).flatMap((part, index) => {
    const [name, y] = [index ? 'sine' : 'cosine', phasors.map((phasor) => phasor[part])];
    return [
      { name, style: 'points', x, y, residuals: y.map((value, k) => value - curve(x[k], index)) },
      { name: `${name}, fit`, style: 'line', x: grid, y: grid.map((at) => curve(at, index)) },
    ];
  });
}

/** The points of each step become one phasor, and `fitFringes` fits those in two quadratures. */
export function estimatePhase(scan: PhaseScan, { title, x: axis, ...search }: PhaseSearch): PhaseFit {
  const all = phasorsOf(scan);
  const phasors = all.filter(({ imbalance }) => imbalance <= MOST_IMBALANCE);
  const spare = sum(phasors.map(({ points }) => points - 3));
  const pointNoise = scan.noise ?? sqrt(sum(phasors.map(({ leftOver }) => leftOver)) / spare);
  const noise = phasors.map(({ points }) => pointNoise * sqrt(2 / points) || 0);
  const isDelay = axis.unit === 's';
  const label = isDelay ? 'Phase' : 'Angle';
  const plotOf = (line?: { rate: number; phase: number }): Plot => ({
    title,
    x: axis,
    y: { label, unit: 'rad' },
    series: seriesOf(label.toLowerCase(), phasors, noise, line),
  });
  const uneven = balanceCheck(all.length, phasors.length);
  if (uneven) return refused(uneven, plotOf());

  const fit = fitFringes({
    quadratures: 2,
    x: phasors.flatMap(({ step }) => [step, step]),
    y: phasors.flatMap(({ real, imag }) => [real, imag]),
    noise: pointNoise > 0 ? noise.flatMap((error) => [error, error]) : undefined,
    ...search,
    measurand: isDelay ? { label: 'the frequency', unit: 'Hz' } : { label: 'the turn per repetition', unit: 'none' },
  });
  if (fit.failure) return refused(fit.failure, plotOf());
  const { solution } = fit.models;
  const { cosine, sine, frequency, rate } = solution.values;
  const { tones, evidence: beatEvidence = 0 } = fit.beat ?? {};
  return {
    status: 'accepted',
    values: { frequency: fit.frequency },
    figures: { contrast: 2 * hypot(cosine, sine), noise: solution.noise, decayStep: 1 / rate, beatEvidence },
    ...(tones && { tones }),
    plot: tones
      ? { title, x: axis, y: { label: 'Signal', unit: 'none' }, series: quadratureSeries(phasors, solution.curve) }
      : plotOf({ rate: 2 * PI * frequency, phase: atan2(-sine, cosine) }),
  };
}

/** Two π/2 pulses, whose drive is detuned so that the phases at each delay divide the circle evenly. */
export interface DetunedRamsey extends Pick<PhaseScan, 'y' | 'noise'> {
  /** From the end of one pulse to the start of the next. */
  readonly delays: readonly number[];
  readonly drives: readonly number[];
}

/**
 * The signal follows cos(2π·(qubit − drive)·t), where t runs from the middle of one pulse to the middle of the next.
 * The detunings at the shortest delay are spaced by 1/(n·t), which gives the pulses' length. `detuning` is the qubit's
 * frequency less the mean drive, as `tones` are. A qubit with two has the mean of them, at which its gates err least.
 */
export function fitDetunedRamsey({
  delays,
  drives,
  ...signal
}: DetunedRamsey): Fit<'qubitFrequency' | 'detuning', never, PhaseDetails> {
  const groups = rowsByValue(delays).sort(([a], [b]) => a - b);
  // The shortest of the delays that have lost no point.
  const [delay, rows] = leastBy(groups, ([, own]) => -own.length);
  const first = [...new Set(pick(drives, rows))];
  const [centre, pulse] = [mean(first), (1 - 1 / first.length) / spread(first) - delay];
  const steps = delays.map((own) => own + pulse);
  const phases = steps.map((step, k) => 2 * PI * (centre - drives[k]) * step);
  const reach = pulse > 0 ? Math.min(RAMSEY_REACH / pulse, WIDEST_RAMSEY_REACH) : WIDEST_RAMSEY_REACH;
  const fit = estimatePhase({ ...signal, steps, phases }, { title: 'Ramsey', x: DELAY, reach, mayBeat: true });
  if (fit.status === 'refused') return fit;
  const detuning = fit.tones && fit.tones.share >= LEAST_SHARE_TO_FOLLOW ? fit.tones.mean : fit.values.frequency;
  return { ...fit, values: { qubitFrequency: { ...detuning, value: centre + detuning.value }, detuning } };
}
