// Touchstone files, after the IBIS Open Forum's specifications of versions 1.1 and 2.
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { isMissing } from '../cells.js';
import { type Column, checkCells, checkSize, quoted, type Table, tableOf } from '../column.js';
import type { Line } from '../split-rows.js';
import { scatteringOf } from './network-parameters.js';

const NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?$/i;
const NOISE_VALUES = 5;
/** No analyser reaches a terahertz, so a larger number is not in the default unit. */
const HIGHEST_GHZ = 1000;

/** What the option line says. */
interface Options {
  readonly unit: string;
  readonly parameter: string;
  readonly format: string;
  readonly resistances: readonly number[];
}

const DEFAULTS: Options = { unit: 'ghz', parameter: 's', format: 'ma', resistances: [50] };
/** By format, the names of a parameter's two columns. */
const PARTS: Readonly<Record<string, readonly string[]>> = {
  ri: ['real', 'imag'],
  ma: ['mag', 'deg'],
  db: ['dB', 'deg'],
};

const wordsOf = (text: string): string[] => text.match(/\S+/g) ?? [];

function numberOf(word: string, line: number): number {
  if (NUMBER.test(word)) return Number(word) || Number(word.replace(',', '.').replace(/d/i, 'e'));
  // A magnitude of zero in decibels.
  if (/^-inf(inity)?$/i.test(word)) return -Infinity;
  if (isMissing(word)) return Number.NaN;
  throw new InputError(`line ${line}: ${quoted(word)} is not a number`);
}

/** The options that a line states, in any order, or else the first word that is none. */
function statedOptions(text: string): Partial<Options> | string {
  const stated: { -readonly [Key in keyof Options]?: Options[Key] } = {};
  for (const word of wordsOf(
    text
      .slice(1, 1000)
      .toLowerCase()
      .replace(/\br(?=\d)/, 'r '),
  )) {
    if (/^[kmg]?hz$/.test(word)) stated.unit = word;
    else if (/^[syzhg]$/.test(word)) stated.parameter = word;
    else if (Object.hasOwn(PARTS, word)) stated.format = word;
    else if (word === 'r') stated.resistances = [];
    else if (stated.resistances && NUMBER.test(word)) stated.resistances = [...stated.resistances, numberOf(word, 0)];
    else return word;
  }
  return stated;
}

const portsByName = (path: string): number | undefined =>
  Number(/\.[syzhg](\d+)p(\.gz)?$/i.exec(path)?.[1]) || undefined;

/** A comment of a plain table can look like a short option line, such as `# Hz dB`. Then the file's name decides. */
export function isTouchstone(lines: readonly Line[], path: string): boolean {
  const text = lines[0]?.text ?? '';
  if (/^\[version\]/i.test(text)) return true;
  const isNamed = portsByName(path) !== undefined;
  if (!text.startsWith('#')) {
    const words = wordsOf(text.slice(0, 1000));
    return isNamed && words.length >= 3 && words.every((word) => NUMBER.test(word));
  }
  const stated = statedOptions(text);
  if (typeof stated === 'string') return /\sR\s+\d+\S*$/i.test(text) && (isNamed || /^#\s*\S*hz\s/i.test(text));
  const { unit, parameter, format, resistances } = stated;
  return (
    isNamed || Boolean(resistances?.length || (parameter && (unit || format)) || format === 'ri' || format === 'ma')
  );
}

/** The option line, the keywords of version 2 with their arguments, and the lines of network data. */
function sectionsOf(lines: readonly Line[]) {
  const keywords = new Map<string, string>();
  const data: Line[] = [];
  let optionLine: Line | undefined;
  let section = 'network data';
  for (const line of lines) {
    const [, name, argument] = /^\[([^\]]*)\](.*)/.exec(line.text) ?? [];
    const keyword = name?.toLowerCase().replace(/[\s_-]+/g, ' ');
    if (section === 'begin information' && keyword !== 'end information') continue;
    if (keyword === 'end') break;
    if (keyword !== undefined) {
      keywords.set(keyword, argument.trim().toLowerCase());
      section = keyword;
    } else if (line.text.startsWith('#')) optionLine ??= line;
    else if (
      section === 'reference' &&
      wordsOf(keywords.get(section) ?? '').length < Number(keywords.get('number of ports'))
    )
      keywords.set(section, `${keywords.get(section)} ${line.text}`);
    else if (section !== 'noise data') data.push(line);
  }
  return { optionLine, keywords, data };
}

/** In version 1 only a point's first line has an odd count of numbers: its frequency, and then pairs. */
function portsByLayout(data: readonly Line[]): number | undefined {
  const countAt = (at: number) => wordsOf(data[at].text).length;
  let count = countAt(0);
  for (let at = 1; at < data.length && countAt(at) % 2 === 0; at++) count += countAt(at);
  const ports = Math.sqrt((count - 1) / 2);
  return Number.isInteger(ports) && ports > 0 ? ports : undefined;
}

/** The row and column, from 0, of each parameter in the order of the file. */
function orderOf(ports: number, keywords: ReadonlyMap<string, string>): [number, number][] {
  const [format = 'full', order] = [keywords.get('matrix format'), keywords.get('two port data order')];
  if (!['full', 'lower', 'upper'].includes(format)) throw new InputError(`unknown [Matrix Format] ${quoted(format)}`);
  const byRows = range(ports).flatMap((row) => range(ports).map((column): [number, number] => [row, column]));
  if (format !== 'full') return byRows.filter(([row, column]) => (format === 'lower' ? column <= row : column >= row));
  if (ports !== 2 || order === '12_21') return byRows;
  if (keywords.has('version') && order !== '21_12')
    throw new InputError('a two-port file of version 2 needs a [Two-Port Data Order] of 12_21 or 21_12');
  return byRows.map(([row, column]) => [column, row]);
}

/** Each point starts on a line of its own. A two-port's noise data starts where the frequency falls back. */
function pointsOf(data: readonly Line[], width: number, mayHaveNoise: boolean): number[][] {
  const points: number[][] = [];
  let point: number[] = [];
  for (const { number, text } of data) {
    const values = wordsOf(text).map((word) => numberOf(word, number));
    const isNoise = mayHaveNoise && point.length === 0 && values.length === NOISE_VALUES;
    if (isNoise && values[0] <= (points.at(-1)?.[0] ?? -Infinity)) break;
    if (point.length + values.length > width)
      throw new InputError(`line ${number}: each point has ${width} numbers, and one here has more or fewer`);
    point = point.length === 0 ? values : point.concat(values);
    if (point.length < width) continue;
    checkCells(points.push(point) * width);
    point = [];
  }
  if (point.length > 0) throw new InputError(`it is cut short: its last point has ${point.length} of ${width} numbers`);
  return points;
}

function optionsOf(line: Line | undefined): Options {
  const stated = line ? statedOptions(line.text) : {};
  if (typeof stated !== 'string') return { ...DEFAULTS, ...stated };
  throw new InputError(`line ${line?.number}: ${quoted(stated)} is not a Touchstone option`);
}

/** The columns are those of the file, in its order. `unit` is the user's word, for a file with no option line. */
export function readTouchstone(lines: readonly Line[], path: string, unit?: string): Table {
  const { optionLine, keywords, data } = sectionsOf(lines);
  const options = optionsOf(optionLine);
  if (keywords.has('mixed mode order')) throw new InputError('mixed-mode data is not read: save it single-ended');
  if (data.length === 0) throw new InputError('this Touchstone file has no data');
  const isVersion2 = keywords.has('version');
  const ports = isVersion2 ? Number(keywords.get('number of ports')) : (portsByLayout(data) ?? portsByName(path));
  if (!ports || !Number.isInteger(ports) || ports < 0) {
    throw new InputError(
      isVersion2 ? 'it lacks its [Number of Ports]' : `line ${data[0].number}: no number of ports fits`,
    );
  }
  checkSize(0, ports * ports);
  const order = orderOf(ports, keywords);
  const points = pointsOf(data, 1 + 2 * order.length, !isVersion2 && ports === 2);
  checkSize(points.length, 1 + 2 * order.length);
  const promised = Number(keywords.get('number of frequencies') ?? points.length);
  if (promised !== points.length)
    throw new InputError(`it has ${points.length} points, and its [Number of Frequencies] is ${promised}`);

  const column = (at: number) => points.map((point) => point[at]);
  const isUnitOpen = !optionLine && (unit !== undefined || points[0][0] > HIGHEST_GHZ);
  const frequency: Column = { name: 'frequency', unit: isUnitOpen ? undefined : options.unit, values: column(0) };
  const given = range(2 * order.length).map((at) => column(at + 1));
  const reference = keywords.has('reference') ? wordsOf(keywords.get('reference') ?? '').map(Number) : undefined;
  // Version 1 has its impedances and admittances already divided by the reference.
  const resistances = isVersion2 ? (reference ?? options.resistances) : [1];
  const isScattering = options.parameter === 's';
  const values = isScattering ? given : scatteringOf(given, { ...options, ports, order, resistances });
  const parts = PARTS[isScattering ? options.format : 'ri'];
  // Half a matrix is symmetric, and its parameters go by the names of the lower half, which has S21.
  const isUpper = keywords.get('matrix format') === 'upper';
  const names = order.flatMap((place) => {
    const [row, to] = isUpper ? place.toReversed() : place;
    return parts.map((part) => `S${row + 1}${Math.max(row, to) >= 9 ? '_' : ''}${to + 1} (${part})`);
  });
  return tableOf(
    [frequency, ...names.map((name, at) => ({ name, values: values[at] }))],
    ...(optionLine
      ? []
      : ["it has no option line, so its pairs were read by Touchstone's default, as magnitude and angle"]),
  );
}

/** Without comments, which run from any `!` to the end of the line. */
export function touchstoneLines(text: string, most = Infinity): Line[] {
  const lines: Line[] = [];
  for (let [at, number] = [0, 1]; at < text.length && lines.length < most; number++) {
    const end = text.indexOf('\n', at) + 1 || text.length;
    const content = text.slice(at, end).split('!', 1)[0].trim().replaceAll('\u2212', '-');
    if (content !== '') checkSize(lines.push({ number, text: content, isComment: false }) - 1000, 0);
    at = end;
  }
  return lines;
}
