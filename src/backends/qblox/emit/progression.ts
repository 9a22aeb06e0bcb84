// Finding the register arithmetic that gives exactly a list of whole numbers, so that no rounding accumulates.
import { STEPS_PER_TURN } from './limits.js';
import { FRACTION_SCALE, type Unit, type Variable } from './steps.js';

export type Progression = Omit<Variable, 'id' | 'unit'>;

/** A phase only moves forward, and wraps. */
export function difference(from: number, to: number, unit: Unit): number {
  return unit === 'phase' && to < from ? to - from + STEPS_PER_TURN : to - from;
}

/** The fraction and remainder for which ⌊(remainder + k · fraction) / FRACTION_SCALE⌋ is `carries[k]`. */
function fitCarries(carries: readonly number[]): Pick<Progression, 'fraction' | 'remainder'> | undefined {
  let [low, high] = [0, FRACTION_SCALE - 1];
  while (low <= high) {
    const fraction = Math.floor((low + high) / 2);
    let [most, least, mostAt, leastAt] = [0, 0, 0, 0];
    for (let turn = 1; turn < carries.length; turn++) {
      const needed = carries[turn] * FRACTION_SCALE - turn * fraction;
      if (needed > most) [most, mostAt] = [needed, turn];
      if (needed < least) [least, leastAt] = [needed, turn];
    }
    if (most - least < FRACTION_SCALE) return { fraction, remainder: most };
    if (mostAt > leastAt) low = fraction + 1;
    else high = fraction - 1;
  }
  return undefined;
}

/** Succeeds when the values are an evenly spaced sweep, rounded. */
export function progressionOf(values: readonly number[], unit: Unit): Progression | undefined {
  const differences = values.slice(1).map((value, turn) => difference(values[turn], value, unit));
  const whole = differences.reduce((a, b) => Math.min(a, b));
  const span = values[values.length - 1] - values[0];
  const carries = [0];
  for (const step of differences) carries.push(carries[carries.length - 1] + step - whole);
  const fit = carries[carries.length - 1] === 0 ? { fraction: 0, remainder: 0 } : fitCarries(carries);
  return fit && { whole, span, ...fit };
}
