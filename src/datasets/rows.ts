// Taking a scan apart by the values of a swept parameter.

/** The rows that hold each distinct value of a column, in the order in which the values first appear. */
export function rowsByValue<Value = number>(column: readonly Value[]): [value: Value, rows: number[]][] {
  const groups = new Map<Value, number[]>();
  column.forEach((value, row) => {
    if (!groups.get(value)?.push(row)) groups.set(value, [row]);
  });
  return [...groups];
}

/** The rows at which a column has this value. */
export const rowsWith = (column: readonly number[], value: number): number[] =>
  column.flatMap((own, row) => (own === value ? [row] : []));

export const pick = <Item>(column: readonly Item[], rows: readonly number[]): Item[] => rows.map((row) => column[row]);

/** Some rows of each of a table's columns. */
export function pickRows<Table extends { [Name in keyof Table]: readonly number[] }>(
  table: Table,
  rows: readonly number[],
): Record<keyof Table, number[]> {
  const columns = Object.entries<readonly number[]>(table).map(([name, column]) => [name, pick(column, rows)]);
  return Object.fromEntries(columns);
}
