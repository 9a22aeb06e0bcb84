// From text to rows of cells.
import { createRequire } from 'node:module';
import { InputError } from '../../common/errors.js';
import { isNumber } from './cells.js';
import { checkSize, LIMITS } from './column.js';

/** A space stands for any run of white space. Of two that read a file equally well, the earlier is taken. */
export const SEPARATORS = ['\t', ';', '|', ',', ' '] as const;
export type Separator = (typeof SEPARATORS)[number];

export interface Line {
  readonly number: number;
  /** Without a comment mark. */
  readonly text: string;
  readonly isComment: boolean;
}

const COMMENT = /^\s*(#(?![A-Z/]+[\d!?,;\t])|%|!|\/\/)+/;
const SAMPLED_LINES = 60;
const SAMPLED_CHARACTERS = 2000;

const unquoted = (cell: string) => (/^(".*"|'.*')$/.test(cell) ? cell.slice(1, -1).trim() : cell);

function splitQuoted(text: string, delimiter: string): string[] | undefined {
  const { parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');
  try {
    return parse(text, { delimiter, relax_quotes: true, ltrim: delimiter !== '\t' && delimiter !== ' ' })[0];
  } catch {
    return undefined;
  }
}

export function splitLine(line: string, separator: Separator): string[] {
  const text = separator === ' ' ? line.trim().replace(/\s+/g, ' ') : line;
  const plain = text.split(separator, LIMITS.cells + 1).map((cell) => cell.trim());
  const isCutInQuotes = plain.some((cell) => cell.startsWith('"') && !/.+"$/.test(cell));
  return isCutInQuotes ? (splitQuoted(text, separator)?.map((cell) => cell.trim()) ?? plain) : plain.map(unquoted);
}

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0 && count <= 2 * LIMITS.rows; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** The lines that are not blank, with full-width digits and typographic minus signs made plain. */
export function linesOf(text: string): Line[] {
  // A thousand lines are left for titles and comments.
  checkSize(countLines(text) - 1000, 0);
  return text
    .normalize('NFKC')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[\u200b\ufeff]/g, '')
    .split('\n')
    .flatMap((line, index) => {
      const isComment = COMMENT.test(line);
      const content = isComment ? line.replace(COMMENT, '').trim() : line.replace(/(?<=[\d)])\s+# .*$/, '');
      return content.trim() === '' ? [] : [{ number: index + 1, text: content, isComment }];
    });
}

/** The separator that leaves the most digits in whole numbers, two or more to a line. */
export function separatorOf(lines: readonly Line[]): Separator {
  const body = lines.filter(({ isComment }) => !isComment);
  const stride = Math.ceil(body.length / SAMPLED_LINES);
  const sample = body.filter((_, index) => index % stride === 0).map(({ text }) => text.slice(0, SAMPLED_CHARACTERS));
  const scores = SEPARATORS.map((separator) => {
    let digits = 0;
    for (const line of sample) {
      const cells = splitLine(line, separator);
      const numbers = cells.filter(isNumber);
      if (cells.length >= 2) digits += numbers.join('').replace(/\D/g, '').length * (numbers.length >= 2 ? 1 : 0.1);
    }
    return { separator, digits };
  });
  // Titles and remarks may add a few digits to a wrong separator.
  const most = Math.max(...scores.map(({ digits }) => digits));
  const best = scores.find(({ digits }) => digits > 0 && digits >= 0.9 * most);
  if (!best)
    throw new InputError('no rows of numbers: a trace needs a swept column and a signal, with one row for each point');
  return best.separator;
}
