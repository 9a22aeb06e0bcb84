// The elements and edges of a Quantify device file, in any of the forms in which Quantify has written one.
import { isRecord } from '../../../calibration/files/json-values.js';
import { parseJson } from '../../../common/json-file.js';
import { unwrapArray } from '../python-json.js';

export interface Component {
  /** Its key path in the file. */
  readonly path: string;
  /** An element's name, or those of an edge's parent and child. */
  readonly names: readonly unknown[];
  /** Everything else, by dotted path: `rxy.amp180`. */
  readonly fields: ReadonlyMap<string, unknown>;
}

export interface DeviceFile {
  readonly components: readonly Component[];
  /** The keys of the device itself, such as `cfg_sched_repetitions`. */
  readonly otherKeys: readonly string[];
  readonly problems: readonly string[];
}

const NAME_KEYS = ['name', 'parent_element_name', 'child_element_name'];

const isTagged = (value: unknown): boolean =>
  typeof value === 'string'
    ? /^\s*\{.*"deserialization_type"/s.test(value)
    : isRecord(value) && 'deserialization_type' in value;

/** An object is written as its class and its data; older files hold that as text. */
function untagged(value: unknown, source: string): unknown {
  if (!isTagged(value)) return value;
  const tagged = typeof value === 'string' ? parseJson(value, source) : value;
  return isRecord(tagged) ? tagged.data : undefined;
}

/** A whole device, one element, or a bare map from names to elements and edges. */
export function isQuantifyDevice(data: unknown): boolean {
  return (
    isRecord(data) &&
    (isTagged(data) || (isRecord(data.elements) && isRecord(data.edges)) || Object.values(data).some(isTagged))
  );
}

function leavesOf(data: Record<string, unknown>, prefix: string): [string, unknown][] {
  return Object.entries(data).flatMap(([key, field]): [string, unknown][] => {
    const value = unwrapArray(field);
    return isRecord(value) ? leavesOf(value, `${prefix}${key}.`) : [[prefix + key, value]];
  });
}

function componentOf(path: string, key: string, data: Record<string, unknown>): Component {
  const names =
    'parent_element_name' in data ? [data.parent_element_name, data.child_element_name] : [data.name ?? key];
  return { path, names, fields: new Map(leavesOf(data, '').filter(([field]) => !NAME_KEYS.includes(field))) };
}

export function readDeviceFile(data: unknown, source: string): DeviceFile {
  const root = untagged(data, source);
  if (!isRecord(root))
    return { components: [], otherKeys: [], problems: ['expected a device or an element under "data"'] };
  const { elements, edges = {}, name: _, ...others } = root;
  const isDevice = elements !== undefined;
  const groups = isDevice ? { 'elements.': elements, 'edges.': edges } : { '': isTagged(data) ? { data: root } : root };
  const components: Component[] = [];
  const problems: string[] = [];
  for (const [prefix, group] of Object.entries(groups)) {
    if (!isRecord(group)) problems.push(`${prefix.slice(0, -1)}: expected an object`);
    for (const [key, entry] of Object.entries(isRecord(group) ? group : {})) {
      const inner = untagged(entry, `${source}: ${prefix}${key}`);
      if (isRecord(inner)) components.push(componentOf(prefix + key, key, inner));
      else problems.push(`${prefix}${key}: expected an element or an edge`);
    }
  }
  if (components.length + problems.length === 0) problems.push('the device has no elements');
  return { components, otherKeys: isDevice ? Object.keys(others) : [], problems };
}
