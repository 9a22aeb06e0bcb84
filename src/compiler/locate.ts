// An error gathers its place in the schedule as it unwinds, so a compilation that succeeds pays nothing for it.
import { InputError } from '../common/errors.js';
import type { GateNote } from './tree.js';

interface Place {
  readonly reason: string;
  path: string;
  gate: string;
}

const places = new WeakMap<InputError, Place>();

function amend(error: unknown, change: (place: Place) => void): unknown {
  if (!(error instanceof InputError)) return error;
  const place = places.get(error) ?? { reason: error.message, path: '', gate: '' };
  places.set(error, place);
  change(place);
  error.message = `${place.reason}, at ${place.path}${place.gate}`;
  return error;
}

/** `items.map(visit)`, where an InputError comes to say `…, at sections[0].body[2] (the gate x on q0)`. */
export function mapLocated<Item, Result>(
  key: 'sections' | 'body',
  items: readonly Item[],
  visit: (item: Item) => Result,
  gateOf?: (item: Item) => Pick<GateNote, 'name' | 'targets'> | undefined,
): Result[] {
  return items.map((item, index) => {
    try {
      return visit(item);
    } catch (error) {
      throw amend(error, (place) => {
        const gate = gateOf?.(item);
        // What lies inside a gate is its linker's, and has no place in the schedule.
        if (gate) Object.assign(place, { path: '', gate: ` (the gate ${gate.name} on ${gate.targets.join(', ')})` });
        place.path = `${key}[${index}]${place.path && '.'}${place.path}`;
      });
    }
  });
}
