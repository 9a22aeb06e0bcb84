// Phase estimation: a phase is read in two quadratures after ever longer steps. The short steps settle which turn the
// long ones are on, and the long ones give the precision.
import { type Complex, type Estimate, range, sum, wrapAngle } from '../common/numbers.js';
import type { PlotSeries } from '../plots/plot.js';

const { abs, atan2, cos, sin, exp, sqrt, max, PI } = Math;

const LEAST_SIGNIFICANCE = 8;
/** The χ² by which the best rate must beat any other. */
const LEAST_LEAD = 16;
/** How far the rungs may stray from the model, beyond their noise, as a share of the amplitude. */
const MOST_MISFIT = 0.25;

export interface Ladder {
  /** Each rung's delay or count, rising. */
  readonly steps: readonly number[];
  readonly phasors: readonly Complex[];
  /** The standard error of each part of a phasor. */
  readonly noise: number;
}

export type LadderFit =
  | { readonly status: 'accepted'; readonly rate: Estimate; readonly offset: number; readonly decayStep: number }
  | { readonly status: 'refused'; readonly gate: 'contrast' | 'rival' | 'residual'; readonly reason: string };

/** Steps that grow by a factor under 2, so that no other rate fits all the rungs exactly. */
export function ladderSteps(first: number, last: number, grid: number): number[] {
  const rungs = Math.max(4, Math.ceil(Math.log(last / first) / Math.log(1.8)) + 1);
  const steps = range(rungs).map((rung) => Math.round((first * (last / first) ** (rung / (rungs - 1))) / grid) * grid);
  return [...new Set(steps)];
}

/** One phasor from each four signals whose phase was advanced by a quarter turn at a time. */
export function phasorsOf(signal: readonly number[]): Complex[] {
  return range(signal.length / 4).map((rung) => ({
    real: signal[4 * rung] - signal[4 * rung + 2],
    imag: signal[4 * rung + 3] - signal[4 * rung + 1],
  }));
}

interface Envelope {
  readonly decayStep: number;
  readonly weights: readonly number[];
  readonly amplitude: number;
}

/** The exponential or Gaussian decay that best follows these heights. */
function envelopeOf(steps: readonly number[], heights: readonly number[]): Envelope {
  let best = { decayStep: Infinity, weights: steps.map(() => 1), amplitude: 0, score: -Infinity };
  const last = steps[steps.length - 1];
  for (let decayStep = 20 * last; decayStep > last / 1000; decayStep /= 1.15) {
    for (const power of [1, 2]) {
      const weights = steps.map((step) => exp(-((step / decayStep) ** power)));
      const norm = sum(weights.map((weight) => weight * weight));
      const overlap = sum(weights.map((weight, rung) => weight * heights[rung]));
      if (norm > 0.5 && overlap / sqrt(norm) > best.score) {
        best = { decayStep, weights, amplitude: overlap / norm, score: overlap / sqrt(norm) };
      }
    }
  }
  return best;
}

function turned({ real, imag }: Complex, angle: number): Complex {
  return { real: real * cos(angle) - imag * sin(angle), imag: real * sin(angle) + imag * cos(angle) };
}

/** The two best peaks of the likelihood over rates within ±`reach`; a score is the χ² gained over no signal. */
function searchRates(
  { steps, phasors, noise }: Ladder,
  weights: readonly number[],
  reach: number,
): Record<'best' | 'rival', { rate: number; score: number }> {
  const rungs = range(steps.length).filter((rung) => weights[rung] > 0.02);
  const count = 2 * Math.ceil((reach * max(...rungs.map((rung) => steps[rung]))) / 0.2) + 3;
  const spacing = (2 * reach) / (count - 1);
  const real = new Float64Array(count);
  const imag = new Float64Array(count);
  for (const rung of rungs) {
    let { real: a, imag: b } = turned(phasors[rung], reach * steps[rung]);
    const [c, s] = [cos(spacing * steps[rung]), -sin(spacing * steps[rung])];
    for (let index = 0; index < count; index++) {
      real[index] += weights[rung] * a;
      imag[index] += weights[rung] * b;
      const next = a * c - b * s;
      b = a * s + b * c;
      a = next;
    }
  }
  const norm = noise ** 2 * sum(rungs.map((rung) => weights[rung] ** 2));
  const scores = real.map((part, index) => (part * part + imag[index] ** 2) / norm);
  let [best, rival] = [
    { rate: 0, score: 0 },
    { rate: 0, score: 0 },
  ];
  scores.forEach((score, index) => {
    if (score <= rival.score || score < (scores[index - 1] ?? 0) || score <= (scores[index + 1] ?? 0)) return;
    const peak = { rate: index * spacing - reach, score };
    [best, rival] = score > best.score ? [peak, best] : [best, peak];
  });
  return { best, rival };
}

/** Fits amplitude · decay(step) · e^(i · (rate · step + offset)), for a rate within ±`reach`. */
export function fitLadder(ladder: Ladder, reach: number): LadderFit {
  const { steps, phasors, noise } = ladder;
  const heights = phasors.map(({ real, imag }) => sqrt(max(0, real * real + imag * imag - 2 * noise * noise)));
  let envelope = envelopeOf(steps, heights);
  const { best, rival } = searchRates(ladder, envelope.weights, reach);
  if (!(sqrt(best.score) >= LEAST_SIGNIFICANCE)) {
    const reason = `the oscillation is ${sqrt(best.score).toFixed(1)} times its noise, and ${LEAST_SIGNIFICANCE} is needed`;
    return { status: 'refused', gate: 'contrast', reason };
  }
  if (best.score - rival.score < LEAST_LEAD) {
    const reason = `two rates fit about equally (Δχ² = ${(best.score - rival.score).toFixed(1)}, and ${LEAST_LEAD} is needed)`;
    return { status: 'refused', gate: 'rival', reason };
  }

  let [rate, offset, leverage] = [best.rate, 0, 0];
  let aligned: Complex[] = [];
  for (let pass = 0; pass < 4; pass++) {
    const { weights } = envelope;
    const unwound = phasors.map((phasor, rung) => turned(phasor, -rate * steps[rung]));
    offset = atan2(
      sum(unwound.map(({ imag }, rung) => weights[rung] * imag)),
      sum(unwound.map(({ real }, rung) => weights[rung] * real)),
    );
    aligned = unwound.map((phasor) => turned(phasor, -offset));
    envelope = envelopeOf(
      steps,
      aligned.map(({ real }) => real),
    );
    const model = envelope.weights.map((weight) => weight * envelope.amplitude);
    const centre =
      sum(model.map((height, rung) => height ** 2 * steps[rung])) / sum(model.map((height) => height ** 2));
    leverage = sum(model.map((height, rung) => (height * (steps[rung] - centre)) ** 2));
    rate += sum(model.map((height, rung) => height * (steps[rung] - centre) * aligned[rung].imag)) / leverage;
  }

  const across = sum(aligned.map(({ imag }) => imag * imag)) / (steps.length - 2);
  const along = sum(aligned.map(({ real }, rung) => (real - envelope.amplitude * envelope.weights[rung]) ** 2));
  const misfit = sqrt(max(0, (across + along / (steps.length - 2)) / 2 - 2 * noise * noise)) / abs(envelope.amplitude);
  if (!(misfit <= MOST_MISFIT)) {
    const reason = `the signal is not one decaying oscillation: it strays by ${(100 * misfit).toFixed(0)}% of its amplitude, and ${100 * MOST_MISFIT}% is allowed`;
    return { status: 'refused', gate: 'residual', reason };
  }
  const error = sqrt(max(noise * noise, across) / leverage);
  return { status: 'accepted', rate: { value: rate, error }, offset, decayStep: envelope.decayStep };
}

/** The phase of each rung that shows any, on the turn that the fit chose, with the fitted line. */
export function ladderSeries(name: string, { steps, phasors, noise }: Ladder, fit: LadderFit): PlotSeries[] {
  const rungs = range(steps.length).filter((rung) => Math.hypot(phasors[rung].real, phasors[rung].imag) > 2 * noise);
  const x = rungs.map((rung) => steps[rung]);
  const phases = rungs.map((rung) => atan2(phasors[rung].imag, phasors[rung].real));
  if (fit.status === 'refused') return [{ name, style: 'points', x, y: phases }];
  const line = x.map((step) => fit.rate.value * step);
  const residuals = phases.map((phase, rung) => wrapAngle(phase - fit.offset - line[rung]));
  return [
    { name, style: 'points', x, y: line.map((phase, rung) => phase + residuals[rung]), residuals },
    { name: `${name}, fit`, style: 'line', x, y: line },
  ];
}

export const QUARTER_TURNS: readonly number[] = [-PI / 2, 0, PI / 2, PI];
