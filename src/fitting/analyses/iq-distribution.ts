import { InputError } from '../../common/errors.js';
import { type Complex, clamp, linspace, mean, range } from '../../common/numbers.js';
import { dot, extent, leastBy, median, quantile, robustDeviation } from '../../common/statistics.js';
import { angleBetween, type Discriminator, pointsOf, project, projection, tidy } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import type { Plot } from '../../plots/plot.js';
import { type CheckResult, contrastCheck, errorCheck, failed, percent, refused } from '../checks.js';
import { type Figures, type Fit, type FitOptions, warned } from '../fit.js';

const { atan2, exp, floor, hypot, max, min, sqrt } = Math;

const FEWEST_SHOTS = 20;
const LOWEST_FIDELITY = 0.55;
const BINS = 200;
const PLOTTED_BINS = 50;
/** In widths of a cloud: the radius that holds most of one, and how far a third must lie from the other two. */
const [CLOUD_RADIUS, THIRD_CLOUD_DISTANCE] = [2, 4];
/** A third cloud has this many shots at least, and this share of its state's. */
const THIRD_CLOUD = { shots: 6, share: 0.02 };
const MOST_SEEDS = 100;
const FIDELITY = { label: 'the assignment fidelity', unit: 'none' };

type Cloud = Required<Trace>;
type Pair<Item> = readonly [Item, Item];

function cloudOf({ x, i, q }: Trace, state: number): Cloud {
  const pick = (column: readonly number[]) => column.filter((_, k) => x[k] === state);
  return { x: pick(x), i: pick(i), q: pick(q ?? i.map(() => 0)) };
}

function widthOf(values: readonly number[]): number {
  const middle = median(values);
  return robustDeviation(values.map((value) => value - middle));
}

const reachOf = ({ i, q }: Cloud): number => 2 * (widthOf(i) ** 2 + widthOf(q) ** 2);

/** The middle of the main cloud, by mean shift: shots that decayed or leaked hardly pull it. `reach` is a squared distance. */
function centreOf({ i, q }: Cloud, reach: number): Complex {
  let [real, imag] = [median(i), median(q)];
  for (let round = 0; round < 5 && reach > 0; round++) {
    let [total, sumI, sumQ] = [0, 0, 0];
    for (let k = 0; k < i.length; k++) {
      const weight = exp(-((i[k] - real) ** 2 + (q[k] - imag) ** 2) / reach);
      total += weight;
      sumI += weight * i[k];
      sumQ += weight * q[k];
    }
    if (total > 0) [real, imag] = [sumI / total, sumQ / total];
  }
  return { real, imag };
}

/** Fisher's axis, which beats the line between the centres when the clouds are elongated. */
function fisherAngle(clouds: Pair<Cloud>): number {
  const [i, q] = (['i', 'q'] as const).map((axis) => {
    const means = clouds.map((cloud) => mean(cloud[axis]));
    const [zero, one] = clouds.map((cloud, state) => cloud[axis].map((value) => value - means[state]));
    return { gap: means[1] - means[0], scatter: zero.concat(one) };
  });
  const [ii, iq, qq] = [dot(i.scatter, i.scatter), dot(i.scatter, q.scatter), dot(q.scatter, q.scatter)];
  return atan2(ii * q.gap - iq * i.gap, qq * i.gap - iq * q.gap);
}

/** The share of the values in each bin; those beyond an end count in the bin there. */
function histogram(values: readonly number[], low: number, high: number, bins: number): number[] {
  const shares = range(bins).fill(0);
  for (const value of values)
    shares[clamp(floor((bins * (value - low)) / (high - low)) || 0, 0, bins - 1)] += 1 / values.length;
  return shares;
}

/** Where the smoothed distributions cross. The best cut through the raw shots would flatter the fidelity. */
function thresholdOf([zero, one]: Pair<readonly number[]>, noise: number): number {
  const middle = (median(zero) + median(one)) / 2;
  const reach = (median(one) - median(zero)) / 2 + 2 * noise;
  if (!(reach > 0 && noise > 0)) return middle;
  const [low, high] = [middle - reach, middle + reach];
  const ones = histogram(one, low, high, BINS);
  const excess = histogram(zero, low, high, BINS).map((share, bin) => share - ones[bin]);
  const softness = max((0.25 * noise * BINS) / (high - low), 1);
  const step = range(2 * BINS).map((gap) => 1 / (1 + exp((gap - BINS) / softness)));
  const best = leastBy(range(BINS), (cut) => -dot(excess, step.slice(BINS - cut)));
  const threshold = low + ((best + 0.5) * (high - low)) / BINS;
  const isInEmptyGap = zero.every((value) => value <= middle) && one.every((value) => value > middle);
  return isInEmptyGap ? middle : threshold;
}

function splitAlong(clouds: Pair<Cloud>, rotation: number) {
  const [zero, one] = clouds.map((cloud) => projection(rotation)(cloud).y);
  const noise = min(widthOf(zero), widthOf(one));
  const threshold = thresholdOf([zero, one], noise);
  const falseOne = zero.filter((value) => value > threshold).length / zero.length;
  const falseZero = one.filter((value) => value <= threshold).length / one.length;
  return { rotation, threshold, noise, falseOne, falseZero, projected: [zero, one] };
}

function histogramPlot(projected: readonly (readonly number[])[], marks: Plot['marks']): Plot {
  const all = projected[0].concat(projected[1]);
  const [low, high] = [quantile(all, 0.001), quantile(all, 0.999)];
  const half = (high - low) / PLOTTED_BINS / 2;
  const x = linspace(low + half, high - half, PLOTTED_BINS);
  const series = projected.map((values, state) => ({
    name: `prepared ${state}`,
    style: 'line' as const,
    x,
    y: histogram(values, low, high, PLOTTED_BINS),
  }));
  return {
    title: 'I/Q distribution',
    x: { label: 'Signal along the readout axis', unit: 'none' },
    y: { label: 'Share of shots', unit: 'none' },
    series: all.length > 0 ? series : [],
    marks,
  };
}

function overlapCheck(fidelity: number): CheckResult {
  if (fidelity >= LOWEST_FIDELITY) return undefined;
  const reason = `the clouds of 0 and 1 overlap: ${percent(fidelity)} of shots are assigned rightly, and ${percent(LOWEST_FIDELITY)} is needed`;
  return { ...failed('contrast'), reason };
}

/** Shots that decay while they are read fill the line from 1 to 0, so only those that lie off that line count. */
function thirdCloudWarnings(clouds: Pair<Cloud>): string[] {
  // A state with two clouds looks wide, and by its own width its centre would fall between them.
  const reach = min(...clouds.map(reachOf));
  const centres = [centreOf(clouds[0], reach), centreOf(clouds[1], reach)] as const;
  const [along, across] = [0, Math.PI / 2].map((turn) => {
    const angle = angleBetween(...centres) + turn;
    const parts = clouds.map((cloud) => project(cloud, angle));
    const width = min(...parts.map(widthOf)) || Infinity;
    const [start, end] = project(pointsOf(centres), angle);
    return { length: (end - start) / width, parts: parts.map((own) => own.map((part) => (part - start) / width)) };
  });
  const fromNearest = ([x, y]: Pair<number>): number => min(hypot(x, y), hypot(x - along.length, y));
  const fromLine = ([x, y]: Pair<number>): number => hypot(x - clamp(x, 0, along.length), y);
  return [0, 1].flatMap((state) => {
    const shots = along.parts[state].map((x, k): Pair<number> => [x, across.parts[state][k]]);
    const strays = shots.filter(
      (shot) => fromLine(shot) > CLOUD_RADIUS && fromNearest(shot) > THIRD_CLOUD_DISTANCE - 1,
    );
    const around = ([x, y]: Pair<number>, radius: number) =>
      strays.filter((own) => hypot(own[0] - x, own[1] - y) < radius);
    const seeds = strays.filter((_, k) => k % Math.ceil(strays.length / MOST_SEEDS) === 0);
    if (seeds.length === 0) return [];
    const core = around(
      leastBy(seeds, (seed) => -around(seed, CLOUD_RADIUS).length),
      CLOUD_RADIUS,
    );
    const centre = [mean(core.map(([x]) => x)), mean(core.map(([, y]) => y))] as const;
    const isCloud = core.length >= max(THIRD_CLOUD.shots, THIRD_CLOUD.share * shots.length);
    if (!isCloud || fromNearest(centre) < THIRD_CLOUD_DISTANCE || fromLine(centre) < CLOUD_RADIUS + 1) return [];
    const share = percent(around(centre, 2 * CLOUD_RADIUS).length / shots.length);
    return `${share} of the shots of state ${state} lie in a third cloud, which the fidelity counts as 0 or 1: the readout or the π pulse may be lifting the qubit to a higher level`;
  });
}

function leftOutWarnings(states: readonly number[]): string[] {
  const higher = states.filter((state) => state > 1);
  if (higher.length === 0) return [];
  const [lowest, highest] = extent(higher);
  const named = lowest === highest ? `state ${lowest}` : `states ${lowest} to ${highest}`;
  return [
    `${higher.length} of the ${states.length} rows, those of ${named}, were left out: only 0 and 1 are told apart`,
  ];
}

/** `falseOne` is P(1|0) and `falseZero` is P(0|1). */
type IqDetails = Figures<'falseOne' | 'falseZero'> & { readonly discriminator: Discriminator };
type IqFit = Fit<'assignmentFidelity', never, IqDetails>;

/** `x` is the prepared state of each shot. Shots of states above 1 are left out, with a warning. */
export function fitIqDistribution(trace: Trace, options: FitOptions = {}): IqFit {
  const clean = tidy(trace);
  const stray = clean.x.find((state) => !Number.isInteger(state) || state < 0);
  if (stray !== undefined) throw new InputError(`a prepared state must be 0 or 1, not ${stray}`);
  const clouds = [cloudOf(clean, 0), cloudOf(clean, 1)] as const;
  const leftOut = leftOutWarnings(clean.x);
  const [zeros, ones] = clouds.map(({ x }) => x.length);
  if (min(zeros, ones) < FEWEST_SHOTS) {
    const reason = `${zeros} shots of state 0 and ${ones} of state 1 are too few: ${FEWEST_SHOTS} of each are needed`;
    const plot = histogramPlot([clouds[0].i, clouds[1].i], []);
    return warned<IqFit>(refused({ ...failed('points'), reason, remedy: 'more-shots' }, plot), ...leftOut);
  }

  const centres = [centreOf(clouds[0], reachOf(clouds[0])), centreOf(clouds[1], reachOf(clouds[1]))] as const;
  const [gapI, gapQ] = [centres[1].real - centres[0].real, centres[1].imag - centres[0].imag];
  const [direct, fisher] = [atan2(gapQ, gapI), fisherAngle(clouds)].map((angle) => splitAlong(clouds, angle));
  const gained = direct.falseOne + direct.falseZero - fisher.falseOne - fisher.falseZero;
  const { rotation, threshold, noise, falseOne, falseZero, projected } =
    gained > 2 / min(zeros, ones) ? fisher : direct;
  // Two added misses keep the error honest when few or none were seen.
  const varianceOf = (share: number, shots: number) => (share * (1 - share) + 2 / shots) / shots;
  const assignmentFidelity = {
    value: 1 - (falseOne + falseZero) / 2,
    error: sqrt(varianceOf(falseOne, zeros) + varianceOf(falseZero, ones)) / 2,
  };
  const plot = histogramPlot(projected, [{ label: 'threshold', x: threshold }]);
  const failure =
    contrastCheck('difference between the states', (assignmentFidelity.value - 0.5) / assignmentFidelity.error, 5) ??
    overlapCheck(assignmentFidelity.value) ??
    errorCheck(FIDELITY, assignmentFidelity, options.largestError ?? 0.05);
  const warnings = [...leftOut, ...thirdCloudWarnings(clouds)];
  if (failure) return warned<IqFit>(refused(failure, plot), ...warnings);
  const fit: IqFit = {
    status: 'accepted',
    values: { assignmentFidelity },
    figures: { contrast: hypot(gapI, gapQ), noise, falseOne, falseZero },
    discriminator: { centres, rotation, threshold, noise },
    plot,
  };
  return warned(fit, ...warnings);
}
