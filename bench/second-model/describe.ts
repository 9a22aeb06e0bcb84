import type { Judged } from '../../test/support/wrong-values.js';

export function describeValue({ variable, value, error = 0, truth, wrong }: Judged): string {
  const miss = value - truth;
  const sizes = `${miss.toPrecision(3)}, ${((100 * miss) / truth).toFixed(2)}%, ${(miss / error).toFixed(1)}σ`;
  const measured = `${variable} = ${value.toPrecision(7)} ± ${error.toPrecision(2)}`;
  return `${wrong ? 'WRONG ' : ''}${measured}, truth ${truth.toPrecision(7)} (${sizes})`;
}
