// Compares a calibration set with a model's truth.
import type { CalibrationSet } from '../../src/calibration/calibration-set.js';
import type { Graph } from '../../src/engine/graphs/graph.js';

/** The range of each variable, which is one value unless the quantity switches. NaN where there is nothing to measure. */
export type Truth = Readonly<Record<string, readonly [low: number, high: number]>>;

export interface Comparison {
  readonly name: string;
  readonly value: number;
  readonly error: number;
  /** The nearest value in the truth's range. */
  readonly truth: number;
  readonly isWrong: boolean;
}

/**
 * A measured value is wrong when it is over five errors and a tenth of its accuracy from the truth, or when its
 * target is calibrated and it is outside that accuracy.
 */
export function compare(
  set: CalibrationSet,
  target: string,
  truths: Truth,
  accuracy: Graph['accuracy'],
  isCalibrated: boolean,
): Comparison[] {
  return Object.entries(truths).flatMap(([name, [low, high]]) => {
    const entry = set.entry(target, name);
    if (entry?.error === undefined) return [];
    const [value, error] = [entry.value as number, entry.error];
    const truth = Math.min(high, Math.max(low, value));
    const asked: { absolute?: number; relative?: number } | undefined = accuracy?.[name];
    const allowed = asked && (asked.absolute ?? (asked.relative ?? 0) * Math.abs(truth));
    const miss = Math.abs(value - truth);
    const isRight =
      miss <= Math.max(5 * error, (allowed ?? 0) / 10) && (!isCalibrated || miss <= (allowed ?? Infinity));
    return [{ name, value, error, truth, isWrong: !isRight }];
  });
}

export function describeComparison({ name, value, error, truth }: Comparison): string {
  const measured = `${name} = ${value.toPrecision(7)} ± ${error.toPrecision(2)}`;
  if (Number.isNaN(truth)) return `${measured}, and there is none`;
  const miss = value - truth;
  const sizes = `${miss.toPrecision(3)}, ${((100 * miss) / truth).toPrecision(2)}%, ${(miss / error).toFixed(1)}σ`;
  return `${measured}, truth ${truth.toPrecision(7)} (${sizes})`;
}
