import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import JSON5 from 'json5';
import { InputError, messageOf } from './errors.js';
import { readText } from './text-file.js';

const LARGEST_JSON_BYTES = 64 * 2 ** 20;
const DEEPEST_NESTING = 200;
const TOKENS = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\/\/.*|\/\*[\s\S]*?\*\/|[\w$]+|[{}[\]:]/g;

/** Parsers keep the last of two equal keys in silence, and such a file has two readings. */
function checkStructure(text: string, source: string): void {
  const open: Set<string>[] = [];
  let previous = '';
  for (const { 0: token, index } of text.matchAll(TOKENS)) {
    if (token === '{' || token === '[') open.push(new Set());
    else if (token === '}' || token === ']') open.pop();
    else if (token === ':') {
      const key = /^["']/.test(previous) ? previous.slice(1, -1) : previous;
      const keys = open[open.length - 1];
      if (keys.has(key)) {
        const line = text.slice(0, index).split('\n').length;
        throw new InputError(`${source}: line ${line}: the key "${key}" appears twice; keep one of them`);
      }
      keys.add(key);
    } else if (token[0] !== '/') previous = token;
    if (open.length > DEEPEST_NESTING) throw new InputError(`${source}: nested over ${DEEPEST_NESTING} levels deep`);
  }
}

function parseLeniently(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON5.parse(text);
    } catch (error) {
      throw new InputError(`${source}: not valid JSON: ${messageOf(error).replace(/^JSON5: /, '')}`);
    }
  }
}

/** JSON as people and Python write it: comments, trailing commas and a bare NaN are read too. */
export function parseJson(text: string, source: string): unknown {
  if (text.trim() === '') throw new InputError(`${source}: the file is empty`);
  const data = parseLeniently(text, source);
  checkStructure(text, source);
  return data;
}

export function readJson(path: string): unknown {
  return parseJson(readText(path, LARGEST_JSON_BYTES), path);
}

/** Puts a finished file in another's place, once it is safely on the disk. */
export function replaceFile(path: string, finished: string): void {
  const descriptor = openSync(finished, 'r+');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  renameSync(finished, path);
}

/** A crash leaves the old file or the new one, never a part. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, content);
    replaceFile(path, temporary);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw error;
  }
}

export function writeJson(path: string, data: unknown): void {
  writeAtomically(path, `${JSON.stringify(data, null, 2)}\n`);
}
