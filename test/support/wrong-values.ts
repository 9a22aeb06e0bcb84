// The judge of values against a simulated chip's truth. A value is wrong if it was measured and is both more than five
// stated errors and more than a tenth of its accuracy from the truth, on a calibrated target or a refused one; or if its
// target is calibrated and it is outside its accuracy. The truth of a quantity that switches is its range.
import type { Entry } from '../../src/calibration/calibration-set.js';
import { NAMED_GRAPHS } from '../../src/engine/graphs/named-graphs.js';
import { type Accuracy, allowedError } from '../../src/experiments/accuracy.js';

const MOST_STATED_ERRORS = 5;
const BRING_UP_ACCURACY = NAMED_GRAPHS.find(({ name }) => name === 'bring-up')?.accuracy ?? {};

/** A qubit's entry in `virtual score` is one. */
export interface Truth {
  readonly truth: Readonly<Record<string, number>>;
  readonly ranges?: Readonly<Record<string, readonly [number, number]>>;
  readonly cliffordError?: number | null;
}

export interface Judged {
  readonly variable: string;
  readonly value: number;
  readonly error?: number;
  /** The nearest value that is true. */
  readonly truth: number;
  /** Why it is wrong, if it is. */
  readonly wrong?: string;
}

/** Every value of one target that has a truth, and that states an error or falls under a calibrated target's accuracy. */
export function judgeValues(
  entries: Readonly<Record<string, Entry>>,
  { truth: truths, ranges, cliffordError }: Truth,
  isCalibrated: boolean,
  accuracy: Accuracy = BRING_UP_ACCURACY,
): Judged[] {
  const known = cliffordError ? { clifford_errors: cliffordError, ...truths } : truths;
  return Object.entries(known).flatMap(([variable, nominal]) => {
    const { value, error } = entries[variable] ?? {};
    const isPromised = isCalibrated && Object.hasOwn(accuracy, variable);
    if (typeof value !== 'number' || (error === undefined && !isPromised)) return [];
    const [low, high] = ranges?.[variable] ?? [nominal, nominal];
    const truth = Math.min(high, Math.max(low, value));
    const miss = Math.abs(value - truth);
    const allowed = Object.hasOwn(accuracy, variable) ? 3 * allowedError(accuracy, variable, truth) : 0;
    const isOutside = isPromised && miss > allowed;
    const isOverconfident = error !== undefined && miss > MOST_STATED_ERRORS * error && miss > allowed / 10;
    const how = isOutside ? 'outside its accuracy' : `${(miss / Number(error)).toFixed(1)} errors off`;
    const stated = `${value.toPrecision(7)} ± ${error?.toPrecision(2) ?? 'no error'}`;
    const wrong = `${variable} is ${stated}, and truly ${truth.toPrecision(7)}: ${how}`;
    return [{ variable, value, error, truth, ...((isOutside || isOverconfident) && { wrong }) }];
  });
}

/** A sentence for each wrong value of one target. */
export function wrongValues(...target: Parameters<typeof judgeValues>): string[] {
  return judgeValues(...target).flatMap(({ wrong }) => wrong ?? []);
}
