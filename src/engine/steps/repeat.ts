import type { Entry } from '../../calibration/calibration-set.js';
import { unknownName } from '../../common/suggest.js';
import { formatQuantity } from '../../common/units.js';
import type { Outcome } from '../../store/outcomes.js';
import type { Repeat } from '../graphs/graph.js';

function unmet({ value: name, below, above, errorBelow, changeBelow }: Repeat['until'], found: Entry, before?: Entry) {
  const value = Number(found.value);
  const conditions: [string, number, 'below' | 'above', number | undefined][] = [
    [name, value, 'below', below],
    [name, value, 'above', above],
    [`the error of ${name}`, found.error ?? Infinity, 'below', errorBelow],
    [`the change of ${name}`, before ? Math.abs(value - Number(before.value)) : Infinity, 'below', changeBelow],
  ];
  const [failed] = conditions.flatMap(([what, figure, side, bound]) =>
    bound === undefined || (side === 'below' ? figure < bound : figure > bound)
      ? []
      : [`${what} is ${formatQuantity(figure)}, not ${side} ${bound}`],
  );
  return failed;
}

/** Marks an accepted outcome to be repeated, or refuses it when no repeat is left. */
export function applyRepeat(
  outcome: Outcome,
  { until, atMost }: Repeat,
  iteration: number,
  before: Entry | undefined,
): Outcome & { readonly again?: boolean } {
  if (outcome.status === 'refused') return outcome;
  const metrics = Object.entries(outcome.metrics).map(([name, value]): [string, Entry] => [name, { value }]);
  const results = new Map([...metrics, ...Object.entries(outcome.values)]);
  const found = results.get(until.value);
  if (!found)
    return { status: 'refused', reason: `repeat.until: ${unknownName('result', until.value, results.keys())}` };
  const reason = unmet(until, found, before);
  if (reason === undefined) return outcome;
  return iteration + 1 < atMost
    ? { ...outcome, again: true }
    : { status: 'refused', reason: `after ${atMost} repeats ${reason}` };
}
