// The measured traces beside the repository, and how a fit of one is scored.
import { readFileSync } from 'node:fs';
import { type Fit, type Trace, traceKind } from '../../src/api/fitting.js';
import { packagePath } from '../../src/common/paths.js';

export const MEASURED_FOLDER = packagePath('..', 'shared', 'measured');

export interface Measured {
  readonly file: string;
  readonly path: string;
  readonly kind: string;
  readonly variant?: string;
  readonly expect: 'fit' | 'refuse';
  readonly values: Readonly<Record<string, { value: number; tolerance: number }>>;
  readonly trace: Trace;
}

export function measuredTraces(): Measured[] {
  return JSON.parse(readFileSync(`${MEASURED_FOLDER}/index.json`, 'utf8')).map((entry: Measured) => {
    const path = `${MEASURED_FOLDER}/${entry.file}`;
    const rows = readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));
    const [x, i, q] = rows[0].map((_, column) => rows.map((row) => row[column]));
    return { ...entry, path, trace: { x, i, q } };
  });
}

/** Of the trace itself, or of another version of it. */
export const fitMeasured = (entry: Measured, trace = entry.trace) => traceKind(entry.kind).fit(trace, entry.variant);

/** The names of the accepted values that the label contradicts. */
export function wrongValues({ expect, values }: Measured, fit: Fit<never, string>): string[] {
  if (fit.status === 'refused') return [];
  return Object.keys(fit.values).filter(
    (name) =>
      expect === 'refuse' ||
      (name in values &&
        !(Math.abs((fit.values[name]?.value ?? Number.NaN) - values[name].value) <= values[name].tolerance)),
  );
}
