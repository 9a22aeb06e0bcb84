// Finds the table in a text file: its header, its units and its rows, among titles, comments and footers.
import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { leastBy, median } from '../../common/statistics.js';
import { decimalMarkOf, isMissing, isNumber, parseColumn } from './cells.js';
import { checkCells, checkCount, checkSize, LIMITS, quoted, type Table } from './column.js';
import { nameColumns } from './header-names.js';
import { isKnownHeading } from './headings.js';
import { type Line, linesOf, SEPARATORS, type Separator, separatorOf, splitLine } from './split-rows.js';
import { findUnit, isUnitless } from './units.js';

interface Row extends Line {
  readonly cells: readonly string[];
}

/** Where a typical row has its numbers. */
interface Layout {
  readonly width: number;
  readonly numeric: readonly number[];
}

const TOTAL = /^(grand )?(totals?|sum|mean|average):?$/i;
const SAMPLED_ROWS = 200;
const HEADER_SEARCH_ROWS = 200;

const filledWidth = (cells: readonly string[]) => cells.findLastIndex((cell) => cell !== '') + 1;
const countNumbers = (cells: readonly string[]) => cells.filter(isNumber).length;

/** A table of a few long rows, as numpy writes a tuple of arrays, is turned on its side. */
function upright(rows: readonly Row[]): readonly Row[] {
  const long = rows.filter(({ isComment, cells }) => !isComment && countNumbers(cells.slice(0, 20)) >= 2);
  const length = long[0]?.cells.length ?? 0;
  if (long.length < 2 || long.length > 5 || length < 8) return rows;
  checkSize(length - 1, long.length);
  return range(length).map((at) => {
    const cells = long.map((row) => row.cells[at] ?? '');
    return { number: long[0].number, text: cells.join('\t'), isComment: false, cells };
  });
}

function layoutOf(rows: readonly Row[]): Layout {
  const stride = Math.ceil(rows.length / SAMPLED_ROWS);
  const all = rows.filter(({ isComment }, index) => index % stride === 0 && !isComment).map(({ cells }) => cells);
  const rich = all.filter((cells) => countNumbers(cells) >= 2);
  const sample = rich.length > all.length / 4 ? rich : all.filter((cells) => cells.some(isNumber));
  const width = Math.ceil(median(sample.map(filledWidth)));
  checkSize(0, width);
  const numeric = range(width).filter((at) => sample.filter((cells) => isNumber(cells[at])).length > sample.length / 2);
  return { width, numeric };
}

function isData({ isComment, cells }: Row, { numeric }: Layout): boolean {
  return (
    !isComment &&
    numeric.some((at) => isNumber(cells[at])) &&
    numeric.every((at) => isNumber(cells[at]) || isMissing(cells[at]))
  );
}

/** What pandas writes above columns that have no names: 0, 1, 2. */
function isNumbering({ cells }: Row): boolean {
  return (cells[0] === '' ? cells.slice(1) : cells).every((cell, at) => cell === `${at}`);
}

/**
 * A header need not use the separator of its rows, and between spaces its names may have spaces of their own. If no
 * reading gives a name for each column, the likeliest is returned all the same.
 */
function namesIn(row: Row, separator: Separator, { width }: Layout): readonly string[] | undefined {
  if (!row.isComment && separator !== ' ' && row.cells.length >= width) return row.cells;
  const text = row.text
    .replace(/^columns?\s*[:=]/i, '')
    .replace(/^(.*) (?:vs\.?|versus|against) (.*)$/i, '$2, $1')
    .replace(/,? (?:and|&) /g, ', ')
    .trim();
  const spaced: string[] = [];
  for (const word of splitLine(text, ' ')) {
    const isSuffix = spaced.length > 0 && (/^[([/]/.test(word) || findUnit(word) !== undefined);
    spaced.push(isSuffix ? `${spaced.pop()} ${word}` : word);
  }
  const bySpaces = [text.split(/\s{2,}/), spaced, splitLine(text, ' ')];
  const readings = [
    ...SEPARATORS.slice(0, -1).map((other) => splitLine(text, other)),
    ...bySpaces.filter((names) => !names.some((name) => /[,;]$/.test(name))),
  ];
  const several = readings.filter((names) => names.length >= 2);
  const isHeader = (names: readonly string[]) => names.filter(isKnownHeading).length >= Math.max(2, 0.6 * names.length);
  return (
    readings.find((names) => filledWidth(names) === width) ??
    several.find((names) => names.length === width - 1) ??
    several.find(isHeader)
  );
}

function unitsIn({ cells, text }: Row, separator: Separator): string[] | undefined {
  const units = (separator === ' ' ? splitLine(text, ' ') : cells).map((cell) => cell.replace(/^[([](.*)[)\]]$/, '$1'));
  const isUnitRow = units.every((unit) => isUnitless(unit) || findUnit(unit) || /^unnamed/i.test(unit));
  return isUnitRow && units.some((unit) => findUnit(unit)) ? units : undefined;
}

function findHeader(rows: readonly Row[], separator: Separator, layout: Layout) {
  const isRun = (at: number) => rows.slice(at, at + 3).every((row) => isData(row, layout));
  const body = range(rows.length).find(isRun) ?? rows.length;
  const candidates = range(body)
    .slice(-HEADER_SEARCH_ROWS)
    .reverse()
    .flatMap((at) => {
      const row = rows[at];
      const names =
        row.text.length < 100 * LIMITS.columns && !unitsIn(row, separator) && namesIn(row, separator, layout);
      if (!names || countNumbers(names) > 0 || !names.some((name) => /\p{L}/u.test(name))) return [];
      const known = names.filter(isKnownHeading).length;
      const isOnlyComment = row.isComment && known === 0;
      const isShort = names.length < layout.width;
      const isOnlyTitle = !isShort && layout.numeric.filter((place) => names[place]).length < layout.numeric.length - 1;
      // One known name does not make up for a count that is wrong.
      const merit = known - (filledWidth(names) === layout.width ? 0 : 1.5);
      return isOnlyComment || isOnlyTitle ? [] : [{ at, names, merit }];
    });
  const header = leastBy(candidates, ({ merit }) => -merit);
  const first = header ? header.at + 1 : rows.findIndex((row) => isData(row, layout));
  const units = rows
    .slice(header ? first : Math.max(0, first - 1), header ? body : first)
    .map((row) => unitsIn(row, separator));
  return { names: header?.names ?? [], units: units.find((row) => row) ?? [], first };
}

function checkRow(row: Row, names: readonly string[], { width }: Layout): void {
  const columns = Math.max(width, names.length);
  if (row.cells.slice(columns).some(isNumber)) {
    throw new InputError(
      `line ${row.number} has ${filledWidth(row.cells)} cells, and the table has ${columns} columns`,
    );
  }
}

/** Rows with a number in them, but for a row of totals or a footer. A second table is refused. */
function bodyOf(rows: readonly Row[], names: readonly string[], separator: Separator, layout: Layout): Row[] {
  const last = rows.findLastIndex((row) => isData(row, layout) && !TOTAL.test(row.cells[0]));
  const headerText = names.join(' ').trim();
  return rows.slice(0, last + 1).filter((row, at) => {
    if (row.isComment) return false;
    if (!layout.numeric.some((place) => isNumber(row.cells[place]))) {
      const isHeader = at > 2 && row.cells.filter(isKnownHeading).length >= 2;
      if (!isHeader || row.cells.join(' ').trim() === headerText) return false;
      throw new InputError(
        `line ${row.number} starts a second table, ${quoted(row.text)}: put each in a file of its own`,
      );
    }
    checkRow(row, names, layout);
    // Between spaces an empty cell leaves no mark, so the rest of its row cannot be placed.
    return separator !== ' ' || row.cells.length > layout.numeric[layout.numeric.length - 1];
  });
}

function rowsOf(lines: readonly Line[], separator: Separator): Row[] {
  let count = 0;
  return lines.map(({ number, text, isComment }) => {
    const cells = splitLine(text, separator);
    count += cells.length;
    checkCells(count);
    return { number, text, isComment, cells };
  });
}

function tableIn(lines: readonly Line[]): Table {
  const separator = separatorOf(lines);
  const split = upright(rowsOf(lines, separator));
  const firstRow = split.find(({ isComment }) => !isComment);
  const rows = split.filter((row) => row !== firstRow || !isNumbering(row));
  const layout = layoutOf(rows);
  const { names, units, first } = findHeader(rows, separator, layout);
  const body = first < 0 ? [] : bodyOf(rows.slice(first), names, separator, layout);
  if (body.length === 0) throw new InputError('no rows of numbers under the header');
  checkSize(body.length, names.length);
  const widest = body.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const cells = range(Math.max(layout.width, Math.min(widest, filledWidth(names)))).map((at) =>
    body.map((row) => row.cells[at] ?? ''),
  );
  const marks = layout.numeric.map((at) => decimalMarkOf(cells[at]));
  const usualMark = marks.includes('.') ? '.' : marks.includes(',') ? ',' : undefined;
  const numbers = body.map(({ number }) => number);
  const columns = cells.map((column, at) => {
    const parsed = parseColumn(column, numbers, usualMark);
    return { ...parsed, name: '', unit: parsed.unit ?? units[at] };
  });
  return nameColumns(
    columns,
    names.length < layout.width
      ? names
      : range(Math.max(layout.width, filledWidth(names))).map((at) => names[at] ?? ''),
  );
}

/** A FieldFox has its names in the comment `! DATA Freq,S21`, and their units in two more. */
function withFieldFoxHeader(lines: readonly Line[]): readonly Line[] {
  const begin = lines.slice(0, HEADER_SEARCH_ROWS).findIndex(({ text }) => text.trim() === 'BEGIN');
  const comments = lines.slice(0, Math.max(begin, 0));
  const [names, sweepUnit, unit] = [/^DATA (Freq,.*)/, /^FREQ UNIT (.*)/, /^DATA UNIT (.*)/].map((pattern) =>
    comments.map(({ text }) => pattern.exec(text.trim())?.[1]).find(Boolean),
  );
  if (!names) return lines;
  const units = [sweepUnit ?? '', ...(unit ?? '').split(',')];
  const text = names
    .split(',')
    .map((name, at) => `${name} (${units[at] ?? units.at(-1)})`)
    .join(',');
  return [{ ...lines[begin], text }, ...lines.slice(begin + 1)];
}

/** Keysight's analysers put each channel between `BEGIN CH1_DATA` and `END`. Any other file is one table. */
export function readTextTables(text: string): Table[] {
  const lines = linesOf(text);
  const starts = range(lines.length).filter((at) => /^BEGIN CH\d+_DATA\b/.test(lines[at].text));
  if (starts.length < 2) return [tableIn(withFieldFoxHeader(lines))];
  checkCount(starts.length, 'traces');
  return starts.map((start, at) => ({
    ...tableIn(lines.slice(start, starts[at + 1])),
    labels: [{ name: 'channel', value: /CH\d+/.exec(lines[start].text)?.[0] ?? '' }],
  }));
}
