// A table of several qubits, as a table for each.
import { pick, rowsByValue } from '../rows.js';
import { type Column, checkCount, type Label, type Table } from './column.js';
import { isAside, isQubitName, namedAxis, readHeading, roleOf } from './headings.js';

export function pickColumn<Given extends Column>(column: Given, rows: readonly number[]): Given {
  const { values, imaginary, texts } = column;
  const picked = { values: pick(values, rows), imaginary: imaginary && pick(imaginary, rows) };
  return { ...column, ...picked, texts: texts && pick(texts, rows) };
}

const labelled = (table: Table, value: Label['value'], columns: readonly Column[]): Table => ({
  ...table,
  labels: [...table.labels, { name: /^r(un|ep)/i.test(`${value}`) ? 'repeat' : 'qubit', value }],
  columns,
});

/** With a column that names each row's qubit. */
function byRows(table: Table): Table[] | undefined {
  const isQubit = ({ name, texts, values }: Column) =>
    isQubitName(readHeading(name)) && (texts !== undefined || values.every(Number.isInteger));
  const qubits = table.columns.find(isQubit);
  if (!qubits) return undefined;
  const groups = rowsByValue<Label['value']>(qubits.texts ?? qubits.values);
  checkCount(groups.length, 'traces');
  // Single shots can have their outcome in a column called `qubit`, with no other signal beside it.
  if (table.columns.length < 3) return undefined;
  return groups.map(([qubit, rows]) => {
    const columns = table.columns.map((column) => pickColumn(column, rows));
    return labelled(table, qubit, columns);
  });
}

const QUBIT_MARK = /(?<![a-z\d])(?:q|qb|(?:qubit|run|rep|repeat)[ _]?)\d+(?![a-z\d])/i;
const NUMBERED_QUADRATURE = /^([iq])_?(\d+)$/i;

/** With columns for each qubit: `q0_I` and `q1_I`, or `I1`, `Q1`, `I2` and `Q2`. Likewise `run1` and `run2`. */
function byColumns(table: Table): Table[] | undefined {
  const isNumbered = table.columns.some(({ name }) => /^i_?\d+$/i.test(name));
  const columns = table.columns.map((given, at) => {
    const [, quadrature, number] = (isNumbered && NUMBERED_QUADRATURE.exec(given.name)) || [];
    const column = { ...given, name: number ? `${quadrature} ${number}` : given.name, place: given.place ?? at + 1 };
    const heading = readHeading(column.name, column.unit);
    const role = roleOf(heading);
    const isAxis = column.side === 'swept' || (namedAxis(heading) !== undefined && role === undefined);
    const isSignal = !isAxis && !isAside(heading) && !column.texts;
    return { column, qubit: number ? `q${number}` : QUBIT_MARK.exec(column.name)?.[0], isSignal, role };
  });
  const qubits = [...new Set(columns.flatMap(({ qubit, isSignal }) => (isSignal && qubit) || []))];
  const hasCommonSignal = columns.some(({ qubit, role }) => !qubit && (role === 'i' || role === 'signal'));
  if (hasCommonSignal || qubits.length < (isNumbered ? 1 : 2)) return undefined;
  return qubits.map((own) => {
    // A sweep that is named after one qubit serves those that have none.
    const hasSweep = columns.some(({ qubit, isSignal }) => qubit === own && !isSignal);
    const kept = columns.filter(({ qubit, isSignal }) => !qubit || qubit === own || !(isSignal || hasSweep));
    return labelled(
      table,
      own,
      kept.map(({ column, qubit, isSignal }) => (qubit && isSignal ? { ...column, side: 'measured' } : column)),
    );
  });
}

/** `isSignalChosen` keeps every column, for the user has said which to take. */
export const qubitTables = (table: Table, isSignalChosen: boolean): Table[] =>
  byRows(table) ?? (isSignalChosen ? undefined : byColumns(table)) ?? [table];
