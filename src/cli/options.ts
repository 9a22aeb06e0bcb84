import { resolve } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';

/** The text for `command.addHelpText('after', …)`. */
export function examples(...lines: readonly string[]): string {
  return `\n${lines.length > 1 ? 'Examples' : 'Example'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** The absolute path of `--lab`, or of the current folder. */
export function labFolder(command: Command): string {
  return resolve(command.optsWithGlobals<{ lab?: string }>().lab ?? '.');
}

/** A parser for an option or argument that takes a whole number. */
export function wholeNumber(least = 0, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^[+-]?\d+$/.test(text.trim()) ? Number(text) : Number.NaN;
    if (value >= least && value <= most) return value;
    const bounds = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Expected a whole number ${bounds}.`);
  };
}

/** A parser for `q0,q1`. An option given twice adds to its list. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  const items = text.split(/[\s,]+/).filter((item) => item !== '');
  if (items.length === 0) throw new InvalidArgumentError('Expected names separated by commas.');
  return [...new Set([...earlier, ...items])];
}
