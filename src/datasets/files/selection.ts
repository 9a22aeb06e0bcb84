// The names of a file's traces, and which of them `--select` means.
import type { Label } from './column.js';

/** Enough to tell steps of a few hertz apart, and to hide the rounding of a step such as 0.1. */
const DIGITS = 12;
/** Single precision, in which many files keep their settings. */
const TOLERANCE = 2e-7;

function textOf({ value }: Label): string {
  if (typeof value === 'string') return value;
  const short = Number(value.toPrecision(7));
  return `${Math.fround(short) === value ? short : Number(value.toPrecision(DIGITS))}`;
}

const termOf = (label: Label): string =>
  typeof label.value === 'string' ? label.value : `${label.name}=${textOf(label)}`;

/** Each by the labels that not all of them share, such as `q1` or `q1,power=-30`. */
export function namesOf(all: readonly (readonly Label[])[]): string[] {
  const counts = new Map<string, number>();
  for (const labels of all)
    for (const term of new Set(labels.map(termOf))) counts.set(term, (counts.get(term) ?? 0) + 1);
  const isTelling = (label: Label) => label.name === 'qubit' || (counts.get(termOf(label)) ?? 0) < all.length;
  return all.map((labels) => labels.filter(isTelling).map(termOf).join(','));
}

function isValue(label: Label, wanted: string, isExact: boolean): boolean {
  const { name, value } = label;
  if (textOf(label).toLowerCase() === wanted) return true;
  if (typeof value === 'string' || wanted === '') return false;
  const number = Number(name === 'qubit' ? wanted.replace(/^q/, '') : wanted);
  return Math.abs(number - value) <= (isExact ? 0 : TOLERANCE * Math.abs(value));
}

/** A term is a value, or `NAME=VALUE` where a word of the name is enough. */
function matches(labels: readonly Label[], term: string, isExact: boolean): boolean {
  const [, name, value] = /^(.*?)\s*=\s*(.*)$/.exec(term) ?? [];
  const isNamed = (label: Label) =>
    `_${label.name.toLowerCase()}_`.includes(`_${name.replace(/[^\p{L}\p{N}]+/gu, '_')}_`);
  return labels.some(
    (label) =>
      isValue(label, term, isExact) || (name !== undefined && isNamed(label) && isValue(label, value, isExact)),
  );
}

/** Those that meet every one of the terms between commas. */
export function selected<Item extends { readonly labels: readonly Label[] }>(
  items: readonly Item[],
  select: string,
): Item[] {
  const wanted = select.trim().toLowerCase();
  const terms = wanted.split(',').map((term) => term.trim());
  const meeting = (isExact: boolean) =>
    items.filter(
      ({ labels }) => matches(labels, wanted, isExact) || terms.every((term) => matches(labels, term, isExact)),
    );
  const exact = meeting(true);
  return exact.length > 0 ? exact : meeting(false);
}
