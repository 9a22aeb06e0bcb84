// The lines of a spectrum beside the one that is fitted. Each is listed, and refuses the fit unless it is explained.
import { spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { brief, type CheckResult, failed } from '../checks.js';
import type { ListedLine, Remarks } from '../fit.js';
import { STRONG } from '../lookalikes.js';
import type { Spectrum } from './extract.js';
import { BACKGROUND_WIDTHS, type FittedLine, type Line } from './line.js';
import { isClear, knownWidth, type LineOptions, lineBaselineCheck, showFrequency } from './verdict.js';

const { abs, max, min } = Math;

/** What another line is to the fitted one, if it is no rival. */
export type Explain = (other: Line, line: Line) => ListedLine['role'];

/** A line is too faint to be mistaken for the main one if it is under both: a share of its height, and a significance. */
const FAINT = { height: 0.15, significance: 10 };
const MOST_NAMED = 4;

export const significantOf = (lines: readonly FittedLine[]): FittedLine[] =>
  lines.filter((line) => isClear(line) && !lineBaselineCheck('line', line));

export function listed(line: Line, role?: ListedLine['role']): ListedLine {
  const { frequency, height, significance } = line;
  return { frequency, ...knownWidth(line), height, significance, ...(role && { role }) };
}

export const byFrequency = (a: Pick<Line, 'frequency'>, b: Pick<Line, 'frequency'>): number =>
  a.frequency.value - b.frequency.value;

function placesOf(lines: readonly Line[]): string {
  const named = lines.toSorted(byFrequency).slice(0, MOST_NAMED).map(showFrequency);
  const last = lines.length > MOST_NAMED ? `${lines.length - MOST_NAMED} more` : `at ${named.pop()}`;
  return named.length > 0 ? `at ${named.join(', ')} and ${last}` : last;
}

/** A feature that fits no line matters from this share of the fitted line's height, and up to this share of the scan in width. */
const FEATURE = { height: 0.5, width: 0.15 };
/** In the sum of their widths: any nearer to a line, it may be what the subtraction of that line left. */
const APART = 2;

/**
 * A strong feature that fits no line, such as the magnitude of a Purcell pair, may still be what was looked for.
 * `background` is the size that the scan's own ripple can have. A run knows where to look, and zooms in on its answer.
 */
export function featureCheck(
  what: string,
  line: FittedLine,
  { points, lines, misshapen, noise }: Spectrum,
  { near, interleaved }: LineOptions,
  background = 0,
): CheckResult {
  if (interleaved) return undefined;
  const least = max(STRONG * noise, background, near === undefined ? FEATURE.height * line.height : 0);
  const widest = min(FEATURE.width * spread(points.x), BACKGROUND_WIDTHS * line.linewidth.value);
  const significant = significantOf(lines);
  const known = near === undefined ? [line, ...significant] : [line];
  const poorlyFitted = lines
    .filter((other) => other.points > 1 && !significant.includes(other))
    .map(({ frequency, linewidth, height }) => ({ centre: frequency.value, width: linewidth.value, strength: height }));
  const feature = [...misshapen, ...poorlyFitted].find(
    ({ centre, width, strength }) =>
      strength > least &&
      abs(width) < widest &&
      (near === undefined || abs(centre - near) < abs(line.frequency.value - near)) &&
      known.every(({ frequency, linewidth }) => abs(centre - frequency.value) > APART * (linewidth.value + abs(width))),
  );
  if (!feature) return undefined;
  const seen = `the signal near ${formatQuantity(feature.centre, 'Hz', 6)} is ${brief(feature.strength / noise)} times the noise`;
  if (near !== undefined)
    return { ...failed('shape'), reason: `${seen}, but it is not shaped like one ${what}`, near: feature.centre };
  const reason = `more than the ${what} at ${showFrequency(line)} is in view: ${seen}, though it is not shaped like one`;
  return { ...failed('rival'), reason, remedy: 'zoom', near: line.frequency.value };
}

/** The verdict on the other lines, and the list of all that are significant. */
export function besideLine(
  what: string,
  line: FittedLine,
  lines: readonly FittedLine[],
  explain: Explain,
  { near, ignoreBelow = 0 }: LineOptions,
): { rival: CheckResult; remarks: Remarks } {
  const significant = significantOf(lines);
  const roleOf = (other: Line): ListedLine['role'] => {
    if (other === line) return 'fitted';
    const isFaint = other.height < FAINT.height * line.height && other.significance < FAINT.significance;
    return explain(other, line) ?? (isFaint || other.height < ignoreBelow * line.height ? 'weak' : undefined);
  };
  const list = significant.map((each) => listed(each, roleOf(each))).sort(byFrequency);
  if (near !== undefined) return { rival: undefined, remarks: { lines: list } };
  // A line as tall as the chosen one is a rival as soon as it is seen at all.
  const isTall = (other: FittedLine) => other.points > 1 && other.height > 0.7 * line.height;
  const rivals = lines.filter((other) => (significant.includes(other) || isTall(other)) && !roleOf(other));
  if (rivals.length > 0) {
    const reason = `more than one ${what} is in view: ${placesOf([line, ...rivals])}`;
    const rival = { ...failed('rival'), reason, remedy: 'zoom', near: line.frequency.value } as const;
    return { rival, remarks: { lines: significant.map((each) => listed(each)).sort(byFrequency) } };
  }
  const lesser = significant.filter((other) => ['weak', 'background'].includes(roleOf(other) ?? ''));
  const warning = `the strongest ${what} was fitted, and the scan has more, ${lesser.length > 0 && placesOf(lesser)}`;
  return { rival: undefined, remarks: { lines: list, ...(lesser.length > 0 && { warnings: [warning] }) } };
}
