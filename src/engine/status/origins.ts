import { WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { entryText } from '../../calibration/files/value-text.js';
import { type RecordedChange, slotKey } from '../../store/revisions.js';
import type { Store } from '../../store/store.js';

export type Origin = 'measured' | 'design' | 'imported' | 'hand';

/** Where a value first came from. A rollback keeps the origin of the value that it restores. */
export function originOf(store: Store, change: RecordedChange): Origin {
  const { target, variable, entry, source } = change;
  if (source) return 'measured';
  const isFirst = (other: RecordedChange): boolean =>
    other.revision <= change.revision &&
    other.kind !== 'rollback' &&
    !other.source &&
    JSON.stringify(other.entry) === JSON.stringify(entry);
  const { kind } = isFirst(change) ? change : (store.revisions.history({ target, variable }).find(isFirst) ?? change);
  // A first value with an error was measured elsewhere.
  if (kind === 'init') return entry?.error === undefined ? 'design' : 'imported';
  return kind === 'import' ? 'imported' : 'hand';
}

/** The change that gave a target its value, be it the whole chip's. */
export function changeBehind(
  store: Store,
  revision: number,
  target: string,
  variable: string,
): RecordedChange | undefined {
  const slots = store.revisions.slots(revision);
  return [target, WHOLE_CHIP].map((owner) => slots.get(slotKey(owner, variable))).find((change) => change?.entry);
}

/** A value for a table. One that was not measured says so, as in "100 µs (design)". */
export function labelledText(store: Store, change: RecordedChange | undefined, unit: string): string {
  const origin = change?.entry && originOf(store, change);
  return entryText(change?.entry, unit) + (origin && origin !== 'measured' ? ` (${origin})` : '');
}
