// Says where a bug is, in the source that its author wrote.
import { SourceMap } from 'node:module';
import { isAbsolute, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isBug, messageOf } from '../../common/errors.js';
import { packagePath } from '../../common/paths.js';
import { isTypeScript, transpile } from './typescript.js';

const PLACE_BY_URL = /(file:\/\/\S+):(\d+):(\d+)/g;
const FRAME = /^\s+at (?:async )?(?:.*? \()?(.+:\d+):\d+\)?$/gm;

/** The map is made only now: Node's own support would read the map of every package at every start. */
function placeInSource(place: string, url: string, line: string, column: string): string {
  try {
    const path = fileURLToPath(url);
    if (!isTypeScript(path)) return `${path}:${line}:${column}`;
    const map = new SourceMap(JSON.parse(String(transpile(path).map)));
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    return 'originalLine' in entry ? `${path}:${entry.originalLine + 1}:${entry.originalColumn + 1}` : place;
  } catch {
    // The file has gone or been broken since it was loaded.
    return place;
  }
}

/** Its stack, with the lines of a lab's TypeScript and not of the JavaScript made from it. */
export const stackOf = (bug: Error): string => String(bug.stack).replace(PLACE_BY_URL, placeInSource);

/** The innermost line of the lab's own code, even if it only passed something wrong to Tuneup; else the innermost. */
function placeOf(bug: Error): string | undefined {
  const places = [...stackOf(bug).matchAll(FRAME)].map(([, place]) => place).filter(isAbsolute);
  const tuneup = ['dist', 'bin'].map((folder) => packagePath(folder) + sep);
  const isOwn = (place: string): boolean =>
    !place.includes(`${sep}node_modules${sep}`) && !tuneup.some((folder) => place.startsWith(folder));
  return places.find(isOwn) ?? places[0];
}

/** The message for a user. That of a bug names its file and line. */
export function explain(error: unknown): string {
  if (!isBug(error)) return messageOf(error);
  const place = placeOf(error);
  return `${place ? `a bug at ${place}` : 'a bug'}: ${error.name}: ${error.message}`;
}
