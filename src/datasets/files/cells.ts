// Numbers as people and programs write them.
import { type Column, quoted } from './column.js';
import { findUnit } from './units.js';

const MISSING =
  /^(|[-+]?(nan|inf|infinity|∞)|\(nan[-+]+(nan|0)j\)|n\/?a|<na>|nat|null|none|missing|-+|—|\?|\.|#[\w/ ]+[!?]?)$/i;
const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const REAL = String.raw`(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?`;
const COMPLEX = new RegExp(String.raw`^\(?(?:([-+]?${REAL}) ?(?=[-+]))?(\+? ?[-+]? ?${REAL})[ij]\)?$`, 'i');
/** A sign, digits with their marks, an exponent, and then perhaps a unit. */
const SPELLED =
  /^([-+]?)([.,]\d+|\d{1,3}(?:[ '’_]\d{3})+(?:[.,]\d*)?|\d+(?:[.,]\d+)*[.,]?)(?:[ed]([-+]?\d+))? ?([\p{L}%°]*)$/iu;
const LONGEST_CELL = 100;

type Mark = '.' | ',';

interface Spelling {
  readonly sign: string;
  readonly digits: string;
  readonly exponent: string;
  readonly unit: string;
}

function spellingOf(cell: string): Spelling | undefined {
  const bare = cell
    .replace(/^(?:np|numpy)\.\w+\((.*)\)$/, '$1')
    .replace(/^\(([\d.,].*)\)$|^([\d.,].*)-$/, '-$1$2')
    .replace(/^\[+|\]+$/g, '');
  const match = SPELLED.exec(bare);
  if (!match || (match[4] !== '' && !findUnit(match[4]))) return undefined;
  const digits = match[2].replace(/[ '’_]/g, '');
  const isGrouped = /^\d{1,3}(,\d{3})+(\.\d*)?$|^\d{1,3}(\.\d{3})+(,\d*)?$/.test(digits);
  if (!isGrouped && digits.split(/[.,]/).length > 2) return undefined;
  return { sign: match[1], digits, exponent: match[3] ?? '', unit: match[4] };
}

export const isMissing = (cell = ''): boolean => MISSING.test(cell);

export function isNumber(cell = ''): boolean {
  return cell.length <= LONGEST_CELL && (PLAIN.test(cell) || COMPLEX.test(cell) || spellingOf(cell) !== undefined);
}

/** The decimal mark that a cell proves. `1,234` and `1.234` prove none. */
function provenMark(cell: string): Mark | undefined {
  const spelling = cell.length <= LONGEST_CELL ? spellingOf(cell) : undefined;
  const marks = spelling?.digits.match(/[.,]/g) as Mark[] | null | undefined;
  if (!spelling || !marks) return undefined;
  const last = marks[marks.length - 1];
  if (marks.length > 1) return marks[0] !== last ? last : last === '.' ? ',' : '.';
  return spelling.exponent === '' && /^[1-9]\d{0,2}[.,]\d{3}$/.test(spelling.digits) ? undefined : last;
}

/** The decimal mark of the first cell that proves one. */
export function decimalMarkOf(cells: readonly string[]): Mark | undefined {
  const proof = cells.find((cell) => /[.,]/.test(cell) && provenMark(cell));
  return proof === undefined ? undefined : provenMark(proof);
}

/** `lines` are the line numbers of the cells, and `usualMark` is the decimal mark of the rest of the file. */
export function parseColumn(
  cells: readonly string[],
  lines: readonly number[],
  usualMark?: Mark,
): Omit<Column, 'name'> {
  const columnMark = decimalMarkOf(cells) ?? usualMark;
  const simple = (text: string) => Number(text.replace(',', '.').replace(/ |^\+/g, ''));
  let imaginary: number[] | undefined;
  let unit: string | undefined;
  let fault: string | undefined;
  let words = 0;
  const values = cells.map((cell, row) => {
    if (columnMark !== ',' && PLAIN.test(cell)) return Number(cell);
    if (isMissing(cell)) return Number.NaN;
    const isShort = cell.length <= LONGEST_CELL;
    const complex = isShort && COMPLEX.exec(cell);
    if (complex) {
      imaginary ??= cells.map(() => 0);
      imaginary[row] = simple(complex[2]);
      return simple(complex[1] ?? '0');
    }
    const spelling = isShort && spellingOf(cell);
    if (!spelling) {
      words++;
      fault ??= `line ${lines[row]}: ${quoted(cell)} is not a number`;
      return Number.NaN;
    }
    const mark = provenMark(cell) ?? columnMark;
    if (mark === undefined && spelling.digits.includes(',')) {
      const readings = `${spelling.digits.replace(',', '.')} or ${spelling.digits.replace(',', '')}`;
      fault ??= `line ${lines[row]}: ${quoted(cell)} could be ${readings}; write it one of those ways`;
    }
    const digits =
      mark === ',' ? spelling.digits.replaceAll('.', '').replace(',', '.') : spelling.digits.replaceAll(',', '');
    const own = findUnit(spelling.unit);
    unit ??= own?.base;
    return Number(`${spelling.sign}${digits}e${spelling.exponent || 0}`) * (own?.scale ?? 1);
  });
  return { values, imaginary, unit, fault, texts: words > cells.length / 2 ? cells : undefined };
}
