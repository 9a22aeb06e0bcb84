// A scan of two or more axes as a heat map.
import { InputError } from '../common/errors.js';
import { range } from '../common/numbers.js';
import { extent, median } from '../common/statistics.js';
import { lengthOf, pointsIn, type ScanAxis } from '../datasets/dataset.js';
import type { Readings, Selection } from '../datasets/readings.js';
import { principalAngle, projection, tidy } from '../datasets/signal.js';
import type { MapPlot } from './heat-map.js';
import type { Plot, PlotAxis } from './plot.js';

export interface MapOptions extends Selection {
  readonly title?: string;
  /** Sweep parameters. By default x is the innermost axis, and y the next. */
  readonly x?: string;
  readonly y?: string;
  /** With a value for each point of the section, in the order played. By default, I/Q along its principal axis. */
  readonly z?: PlotAxis & { readonly values: readonly number[] };
}

/** A map is stored as text, and no picture or noise is finer than this. */
const CELL_DIGITS = 7;
/** A sweep that spans a smaller ratio looks much the same on a log axis as on an even one. */
const LEAST_LOG_RATIO = 3;

/** Whether values are spaced more by ratio than by difference. */
function isGeometric(values: readonly number[]): boolean {
  const [low, high] = extent(values);
  return low > 0 && high >= LEAST_LOG_RATIO * low && median(values) < (Math.sqrt(low * high) + (low + high) / 2) / 2;
}

function signalOf(readings: Readings, selection: Selection): Required<MapOptions>['z'] {
  const { i, q } = readings.averaged(selection);
  const trace = { x: range(i.length), i, q };
  return { label: 'Signal', unit: 'none', values: projection(principalAngle(tidy(trace)))(trace).y };
}

const nameOf = ({ coordinates }: ScanAxis): string => coordinates[0].name;

/** A section's scan as a heat map, averaged over any further axes. Spread it to add `series` or `marks`. */
export function mapPlot(readings: Readings, options: MapOptions = {}): MapPlot {
  const section = readings.sections[readings.sectionIndex(options.section)];
  const { axes } = section;
  const axisOf = (name: string | undefined) =>
    axes.find(({ coordinates }) => coordinates.some((own) => own.name === name));
  const spare = axes
    .filter((axis) => axis !== axisOf(options.x) && axis !== axisOf(options.y))
    .sort((a, b) => Number(lengthOf(a) > 1) - Number(lengthOf(b) > 1))
    .map(nameOf);
  const [across, up] = [options.x ?? spare.pop(), options.y ?? spare.pop()].map((name) => {
    if (name === undefined) throw new InputError(`a map needs two axes, and this scan has ${axes.length}`);
    const { unit, values } = readings.coordinate(name, options);
    const place = axes.indexOf(axisOf(name) as ScanAxis);
    const stride = pointsIn({ axes: axes.slice(place + 1) });
    const stepAt = (point: number): number => Math.floor(point / stride) % values.length;
    return { axis: { label: name, unit, log: isGeometric(values) }, values, place, stepAt };
  });
  if (across.place === up.place)
    throw new InputError(`a map needs two axes, but ${across.axis.label} and ${up.axis.label} are stepped together`);
  const { values, ...described } = options.z ?? signalOf(readings, options);
  const points = pointsIn(section);
  if (values.length !== points)
    throw new InputError(
      `a map needs one value for each of the scan's ${points} points, not ${values.length}; give them as z.values`,
    );

  const repeats = points / (across.values.length * up.values.length);
  const means = up.values.map(() => across.values.map(() => 0));
  for (const point of range(points)) means[up.stepAt(point)][across.stepAt(point)] += values[point] / repeats;
  const z = means.map((row) => row.map((cell) => Number(cell.toPrecision(CELL_DIGITS))));
  const label = repeats > 1 ? `${described.label}, mean over ${spare.join(', ')}` : described.label;
  return {
    title: options.title ?? section.name ?? 'Scan',
    x: across.axis,
    y: up.axis,
    series: [],
    map: { ...described, label, x: across.values, y: up.values, z },
  };
}

/** A map of each section and channel with two axes or more, and one bin a point. */
function defaultMaps(readings: Readings): Plot[] {
  const { sections, channels } = readings;
  return sections.flatMap(({ name = 'Scan', axes, bins }, section) => {
    if (axes.filter((axis) => lengthOf(axis) > 1).length < 2) return [];
    return channels
      .filter((_, place) => bins[place] === 1)
      .map((channel) =>
        mapPlot(readings, { section, channel, title: channels.length > 1 ? `${name}, ${channel}` : name }),
      );
  });
}

/** A verdict that has no plot is given the maps of its scan. */
export function withDefaultMaps<Verdict extends { readonly plots: readonly Plot[] }>(
  verdict: Verdict,
  readings: Readings,
): Verdict {
  return verdict.plots.length > 0 ? verdict : { ...verdict, plots: defaultMaps(readings) };
}
