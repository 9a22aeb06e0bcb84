// DRAG from several counts of repeated pulses. More pulses give a sharper answer and more false ones. Only the true
// one is the same for every count.
import { type Estimate, mean, range, sum } from '../../common/numbers.js';
import { leastBy, spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { pick, rowsByValue } from '../../datasets/rows.js';
import { alignWithPrincipalAxis, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { contrastCheck, failed, pointsCheck, refused, shapeCheck, significanceOf } from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import { type Figures, type Fit, type Refusal, warned } from '../fit.js';
import { DRAG_SWEEP, type DragOptions, dragFeature, dragSignal } from './drag.js';
import { type Feature, fitSetting, type Location, type NoisySignal } from './setting.js';

const { abs, hypot, max, sqrt } = Math;

/** Two answers agree within this many standard errors, and this share of the distance to a curve's next answer. */
const AGREEMENT = { errors: 4, spacing: 0.06 };
/** The share of the curves that must have an answer for it to be common. */
const QUORUM = 0.8;

interface Series {
  readonly count: number;
  readonly signal: NoisySignal;
  /** Only if the curve is clear and has the model's shape. */
  readonly location?: Location;
}

function seriesOf(count: number, signal: NoisySignal, feature: Feature, options: DragOptions): Series {
  if (pointsCheck(signal.x, signal.y, feature.fewestPoints + 3)) return { count, signal };
  const location = feature.locate(signal, { ...options, near: undefined });
  const isPoor = contrastCheck('', significanceOf(location.solution)) ?? shapeCheck('', location.solution);
  return { count, signal, ...(!isPoor && location.answers.length > 0 && { location }) };
}

/** A maximum of one curve is not the minimum of another. A crossing is either. */
function isDipAt({ solution: { curve, problem } }: Location, at: number): boolean {
  const step = spread(problem.x) / problem.x.length;
  return curve(at - step, 0) + curve(at + step, 0) > 2 * curve(at, 0);
}

/** The answers of the sharpest curve that the others have too. */
function commonAnswers(locations: readonly Location[], feature: Feature): number[] {
  const sharpest = leastBy(locations, ({ setting }) => setting.error);
  const hasAnswer = (location: Location, at: number) => {
    const { answers, setting, window } = location;
    const spacing = answers.length > 1 ? answers[1] - answers[0] : spread(window);
    const reach = AGREEMENT.errors * hypot(setting.error, sharpest.setting.error) + AGREEMENT.spacing * spacing;
    const isAlike = (own: number) =>
      feature.name === 'zero-crossing' || isDipAt(location, own) === isDipAt(sharpest, at);
    return answers.some((own) => abs(own - at) < reach && isAlike(own));
  };
  return sharpest.answers.filter(
    (at) => locations.filter((own) => hasAnswer(own, at)).length >= QUORUM * locations.length,
  );
}

function choiceCheck(common: readonly number[], { name }: Feature, near?: number): Refusal | undefined {
  if (common.length === 0) {
    const reason = `no ${name} inside the sweep is common to the repetition counts`;
    return { ...failed('window'), reason, remedy: 'widen' };
  }
  if (common.length === 1 || near !== undefined) return undefined;
  const reason = `more than one ${name} is common to the repetition counts: ${common.map((at) => formatQuantity(at, 'none', 3)).join(', ')}`;
  return { ...failed('rival'), reason, remedy: 'zoom' };
}

/** The weighted mean. Its error grows if they scatter by more than their own. */
function combined(estimates: readonly Estimate[]): Estimate {
  const weights = estimates.map(({ error }) => error ** -2);
  const value = sum(estimates.map((own, k) => weights[k] * own.value)) / sum(weights);
  const chiSquared = sum(estimates.map((own, k) => weights[k] * (own.value - value) ** 2));
  return { value, error: sqrt(max(1, chiSquared / max(1, estimates.length - 1)) / sum(weights)) };
}

/** `repetitions` has the count at each point. Each count's curve is fitted as by `fitDrag`. */
export function fitDragSeries(
  trace: Trace,
  repetitions: readonly number[],
  options: Omit<DragOptions, 'noise'> = {},
): Fit<'drag', never, Figures> {
  const feature = dragFeature(options.variant);
  const { x, i, q } = alignWithPrincipalAxis(trace);
  const all = rowsByValue(repetitions).map(([count, rows]) =>
    seriesOf(
      count,
      dragSignal(tidySweep({ x: pick(x, rows), i: pick(i, rows), q: q && pick(q, rows) }, {})),
      feature,
      options,
    ),
  );
  const series = all.flatMap(({ count, signal, location }) =>
    curvePlot(DRAG_SWEEP, signal, location?.solution.curve).series.map((own) => ({
      ...own,
      name: own.style === 'line' ? `× ${count}, fit` : `× ${count}`,
    })),
  );
  const plot = { ...curvePlot(DRAG_SWEEP, { x: [], y: [] }), series };
  const fitNear = ({ signal }: Series, near?: number) => fitSetting(signal, feature, DRAG_SWEEP, { ...options, near });
  const locations = all.flatMap(({ location }) => location ?? []);
  const common = locations.length > 0 ? commonAnswers(locations, feature) : [];
  const unchosen = locations.length > 0 && choiceCheck(common, feature, options.near);
  if (unchosen) return refused(unchosen, plot);

  const chosen = leastBy(common, (at) => abs(at - (options.near ?? 0)));
  const fits = all.map((own) => fitNear(own, chosen));
  const agreeing = range(all.length).flatMap((k) => {
    const [fit, { location }] = [fits[k], all[k]];
    if (fit.status === 'refused' || !location) return [];
    const { value, error } = fit.values.setting;
    const reach = AGREEMENT.errors * error + AGREEMENT.spacing * spread(location.window);
    return abs(value - chosen) < reach ? { ...fit, count: all[k].count } : [];
  });
  if (agreeing.length === 0) {
    const first = fits.findLast((fit) => fit.status === 'refused');
    return refused(first ?? (choiceCheck([], feature) as Refusal), plot);
  }
  const drag = combined(agreeing.map(({ values }) => values.setting));
  const figures = {
    contrast: max(...agreeing.map((fit) => fit.figures.contrast)),
    noise: mean(agreeing.map((fit) => fit.figures.noise)),
  };
  const unused = all.map(({ count }) => count).filter((count) => !agreeing.some((fit) => fit.count === count));
  const marked = { ...plot, marks: [{ label: feature.name, x: drag.value }] };
  const fit = { status: 'accepted', values: { drag }, figures, plot: marked } as const;
  return unused.length === 0
    ? fit
    : warned(fit, `left out the curves of ${unused.join(', ')} repetitions, which give no clear answer there`);
}
