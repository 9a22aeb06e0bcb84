// Single shots that are kept apart by prepared state, as rows of one table with a column for the state.
import { range } from '../../common/numbers.js';
import type { Column, Table } from './column.js';
import { axisRank, type Heading, readHeading } from './headings.js';

const STATE_NAMES = [/^(0|g|gnd|ground|false)$/, /^(1|e|exc|excited|true)$/, /^(2|f)$/];

/** Of a text such as `g`, `|1>` or `state_0`. */
export function stateOf(text: string): number | undefined {
  const bare = text.toLowerCase().replace(/^(\||state[ _]?)|([>⟩]|[ _]state)$/g, '');
  const state = STATE_NAMES.findIndex((pattern) => pattern.test(bare));
  return state < 0 ? undefined : state;
}

/** The state in a name such as `I_g`, `Qe`, `i0` or `excited`, and the rest of that name. */
export function stateMarkOf({ words }: Heading): { state: number; rest: string } | undefined {
  const joined = words.length === 1 ? /^(i|q|iq|shots?|state)([012gef])$/ : /^(i|q|iq)([gef])$/;
  const parts = words
    .flatMap((word) => joined.exec(word)?.slice(1) ?? word)
    .flatMap(
      (word) =>
        /^([iq]?)([gef])(\d+)$/
          .exec(word)
          ?.slice(1)
          .with(2, `q${word.replace(/\D/g, '')}`) ?? word,
    )
    .filter((word) => word !== 'state' && word !== '');
  const byLetter = parts.findIndex((word) => /\D/.test(word) && stateOf(word) !== undefined);
  const at = byLetter >= 0 ? byLetter : parts.findLastIndex((word) => stateOf(word) !== undefined);
  return at < 0 ? undefined : { state: stateOf(parts[at]) as number, rest: parts.toSpliced(at, 1).join(' ') };
}

interface Marked {
  readonly state: number;
  readonly rest: string;
  readonly column: Column;
}

/** The states take turns, as they did when measured. `undefined` unless the states 0 and 1 have the same columns. */
function stack(marked: readonly Marked[], shared: readonly Column[]): Column[] | undefined {
  const find = (state: number, rest: string) => marked.find((own) => own.state === state && own.rest === rest)?.column;
  const names = [...new Set(marked.map(({ rest }) => rest))].filter((rest) => find(0, rest) && find(1, rest));
  if (names.length === 0 || (names.includes('q') && !names.includes('i'))) return undefined;
  const states = [0, 1, 2].filter((state) => names.every((rest) => find(state, rest)));
  const lengths = states.map((state) => find(state, names[0])?.values.length ?? 0);
  const shots = range(Math.max(...lengths)).flatMap((row) =>
    states.filter((state) => row < lengths[state]).map((state) => ({ state, row })),
  );
  const merged = (name: string, byState: readonly Column[]): Column => {
    const gather = <Cell>(part: (column: Column) => readonly Cell[] | undefined, gap: Cell) => {
      const parts = byState.map(part);
      return parts.some(Boolean) ? shots.map(({ state, row }) => parts[state]?.[row] ?? gap) : undefined;
    };
    return {
      ...byState[0],
      name,
      unit: byState[0].unit ?? /\((.*)\)$/.exec(byState[0].name)?.[1],
      values: gather(({ values }) => values, Number.NaN) ?? [],
      imaginary: gather(({ imaginary }) => imaginary, 0),
      texts: gather(({ texts }) => texts, ''),
      fault: byState.find(({ fault }) => fault)?.fault,
      place: undefined,
    };
  };
  return [
    { name: 'prepared_state', values: shots.map(({ state }) => state) },
    ...names.map((rest) =>
      merged(
        rest || 'signal',
        states.map((state) => find(state, rest) as Column),
      ),
    ),
    ...shared.map((column) =>
      merged(
        column.name,
        states.map(() => column),
      ),
    ),
  ];
}

const namesState = ({ name }: Column): boolean => {
  const heading = readHeading(name);
  return axisRank(heading, 'state') > 0 && !stateMarkOf(heading);
};

/** With columns for each state, such as `I_g` and `Q_e`. */
function stackColumns(table: Table): Table {
  const marks = table.columns.map((column) => ({ column, mark: stateMarkOf(readHeading(column.name, column.unit)) }));
  const marked = marks.flatMap(({ column, mark }) => (mark ? { ...mark, column } : []));
  const shared = marks.flatMap(({ column, mark }) => (mark || namesState(column) ? [] : column));
  const isByDigits = marked.every(({ column }) => /\d/.test(column.name));
  // Beside a column of states, `i0` and `i1` are those of two qubits.
  const columns = isByDigits && table.columns.some(namesState) ? undefined : stack(marked, shared);
  return columns ? { ...table, columns } : table;
}

/** With a group for each state, such as `ground/I`. */
function stackGroups(tables: readonly Table[]): Table[] {
  const sets = new Map<unknown, Table[]>();
  for (const table of tables) {
    const { labels, columns } = table;
    const last = labels.at(-1);
    const isState = last?.name === 'group' && stateOf(`${last.value}`) !== undefined && !columns.some(namesState);
    const key = isState ? JSON.stringify(labels.slice(0, -1)) : table;
    if (!sets.get(key)?.push(table)) sets.set(key, [table]);
  }
  return [...sets.values()].flatMap((set) => {
    const marked = set.flatMap(({ labels, columns }) => {
      const state = stateOf(`${labels.at(-1)?.value}`) ?? Number.NaN;
      return columns.map((column, at) => ({ state, rest: column.name.toLowerCase() || 'iq'[at], column }));
    });
    const columns = set.length > 1 ? stack(marked, []) : undefined;
    return columns ? { ...set[0], labels: set[0].labels.slice(0, -1), columns } : set;
  });
}

export const stackStates = (tables: readonly Table[]): Table[] => stackGroups(tables).map(stackColumns);
