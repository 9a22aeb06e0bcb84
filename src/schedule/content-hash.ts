import { createHash } from 'node:crypto';

function inCanonicalOrder(key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value);
  // An overlay's values may build on those before them, so its order is part of its meaning.
  if (key === 'overlay') return entries;
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The SHA-256, in hex, of a schedule or a compiled program. The order of keys does not count. */
export function contentHash(content: object): string {
  return createHash('sha256').update(JSON.stringify(content, inCanonicalOrder)).digest('hex');
}
