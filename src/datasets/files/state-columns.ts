import type { Column } from './column.js';
import { type Field, valuesOf } from './field.js';

const STATE_MARKS = ['0g', '1e'];

/** Single shots with an I and a Q column for each state (`I_g`, `q1`), as rows of state, I and Q. */
export function stackStateColumns(fields: readonly Field[]): Column[] | undefined {
  const find = (quadrature: string, marks: string) =>
    fields.find(({ heading }) => new RegExp(`^${quadrature}[${marks}]$`).test(heading.words.join('')));
  const [i0, q0, i1, q1] = STATE_MARKS.flatMap((marks) => [find('i', marks), find('q', marks)]);
  if (!i0 || !q0 || !i1 || !q1) return undefined;
  const alternate = (zero: readonly number[], one: readonly number[]) =>
    zero.flatMap((value, row) => [value, one[row]]);
  return [
    { name: 'prepared_state', values: i0.values.flatMap(() => [0, 1]) },
    { name: 'i', values: alternate(valuesOf(i0), valuesOf(i1)) },
    { name: 'q', values: alternate(valuesOf(q0), valuesOf(q1)) },
  ];
}
