// Qibocal's data.npz: an array for each qubit, whose key is that qubit as JSON, perhaps in a list with a state.
import { z } from 'zod';
import type { StoredArray } from '../stored-array.js';

const part = z.union([z.string(), z.number()]);
const keySchema = z.union([part.transform((qubit) => [qubit]), z.array(part).nonempty()]);

/** Qibocal's fields have these units, which it does not write down. */
const UNITS = new Map([
  ['freq', 'Hz'],
  ['wait', 'ns'],
  ['length', 'ns'],
  ['len', 'ns'],
  ['phase', 'rad'],
]);

function keyOf(text: string): (string | number)[] | undefined {
  try {
    return keySchema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

/** Any other array of an .npz file is returned as it is. */
export function withQibocalMeaning(array: StoredArray): StoredArray {
  const isField = array.group.length > 0;
  const [qubit, ...rest] = keyOf(isField ? array.group[0] : array.name) ?? [];
  // A plain array named by a number could be anything.
  if (qubit === undefined || (!isField && /^[-\d]/.test(array.name))) return array;
  const group = [`qubit=${qubit}`, ...rest.map(String)];
  return isField ? { ...array, group, unit: UNITS.get(array.name) } : { ...array, group, name: '' };
}
