// When a new result replaces a value, and when it only confirms it.
import type { Entry } from '../../calibration/calibration-set.js';
import { elementsOf, isComplex, type Value } from '../../operations/value.js';

const AGREEING_SIGMAS = 3;
const CONTRADICTING_SIGMAS = 5;
/** Two runs of one experiment differ a little in error, and then the newer should stand. */
const COARSER_BY = 1.5;

export const isSameValue = (a?: Entry, b?: Entry): boolean => JSON.stringify(a?.value) === JSON.stringify(b?.value);

function realParts(value: Value): number[] {
  return elementsOf(value).flatMap((element) => (isComplex(element) ? [element.real, element.imag] : Number(element)));
}

/** Whether two measured values could be of one truth. */
export function agree(a?: Entry, b?: Entry, sigmas = AGREEING_SIGMAS): boolean {
  if (a?.error === undefined || b?.error === undefined) return false;
  const [these, those] = [realParts(a.value), realParts(b.value)];
  const allowed = sigmas * Math.hypot(a.error, b.error);
  return these.length === those.length && these.every((part, index) => Math.abs(part - those[index]) <= allowed);
}

/** Whether they surely are not. */
export const contradict = (a?: Entry, b?: Entry): boolean =>
  a?.error !== undefined && b?.error !== undefined && !agree(a, b, CONTRADICTING_SIGMAS);

export const isCoarser = (a: Entry, b: Entry): boolean => (a.error ?? 0) > COARSER_BY * (b.error ?? Infinity);

/**
 * The variables of one outcome that keep their value. `fresh` gives a value that was measured and is not stale.
 * The values are coupled: if one disagrees all are written, and a setting without an error stays with a kept value.
 */
export function confirmedBy(
  results: Readonly<Record<string, Entry>>,
  fresh: (variable: string) => Entry | undefined,
  isAccurate: (variable: string, entry: Entry) => boolean,
): string[] {
  const pairs = Object.entries(results).flatMap(([variable, result]) => {
    const present = fresh(variable);
    return present ? [{ variable, result, present }] : [];
  });
  const measured = pairs.filter(({ result, present }) => result.error !== undefined && present.error !== undefined);
  if (!measured.every(({ result, present }) => agree(result, present))) return [];
  const kept = measured.filter(
    ({ variable, result, present }) =>
      isCoarser(result, present) || (isAccurate(variable, present) && !isAccurate(variable, result)),
  );
  const settings = kept.length ? pairs.filter(({ result }) => result.error === undefined) : [];
  return [...kept, ...settings].map(({ variable }) => variable);
}
