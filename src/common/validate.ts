import type { z } from 'zod';
import { InputError } from './errors.js';

const MOST_PROBLEMS_LISTED = 50;

export function keyPath(path: readonly PropertyKey[]): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`))
    .join('');
}

/** One error for all the problems found in `source`, a line each. */
export function problemsIn(source: string, problems: readonly string[]): InputError {
  const lines = problems.slice(0, MOST_PROBLEMS_LISTED).map((problem) => `${source}: ${problem}`);
  if (problems.length > lines.length) lines.push(`${source}: and ${problems.length - lines.length} more problems`);
  return new InputError(lines.join('\n'));
}

/** Checks outside data against a schema; `source` names the file or option it came from. */
export function validate<Schema extends z.ZodType>(schema: Schema, data: unknown, source: string): z.output<Schema> {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  throw problemsIn(
    source,
    result.error.issues.map(({ path, message }) => (path.length ? `${keyPath(path)}: ${message}` : message)),
  );
}
