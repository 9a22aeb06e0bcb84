import {
  createReadStream,
  createWriteStream,
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InputError, messageOf } from '../common/errors.js';
import { replaceFile, writeAtomically } from '../common/json-file.js';
import { CONFIG_FILE, isLab, STORE_FILE } from '../store/lab-files.js';
import { checkExtension, type Format } from './file-formats.js';
import { takeStandardOutput } from './output.js';

export const STANDARD_OUTPUT = '-';

const NOT_THE_USERS_FAULT = ['ENOSPC', 'EDQUOT', 'EIO'];

function isPartOfLab(path: string): boolean {
  const name = basename(path);
  return isLab(dirname(path)) && (name === CONFIG_FILE || name.startsWith(STORE_FILE));
}

function writeFailure(path: string, error: unknown): Error {
  const Failure = NOT_THE_USERS_FAULT.includes((error as NodeJS.ErrnoException).code ?? '') ? Error : InputError;
  return new Failure(`cannot write ${path}: ${messageOf(error)}`);
}

/** The file to replace. There is none for a device or a pipe, which must be written to. */
function fileToReplace(path: string, format?: Format): string | undefined {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new Error('it is a folder');
  if (existing && !existing.isFile()) return undefined;
  if (format && !isPartOfLab(path)) checkExtension(path, format);
  mkdirSync(dirname(path), { recursive: true });
  const real = existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(path)), basename(path));
  if (isPartOfLab(real)) throw new Error('it belongs to the lab; choose another name');
  return real;
}

/**
 * Writes a file that the user named, whole or not at all, and never over a lab's own. Given the content's format, it
 * refuses a name that promises another. `-` is standard output, which then gets nothing else.
 */
export function writeOutputFile(path: string, content: string, format?: Format): void {
  if (path === STANDARD_OUTPUT) {
    takeStandardOutput().write(content);
    return;
  }
  try {
    const real = fileToReplace(path, format);
    if (real) writeAtomically(real, content);
    else writeFileSync(path, content);
  } catch (error) {
    throw writeFailure(path, error);
  }
}

/** As `writeOutputFile`, for a binary file that a library must write by its path. */
export async function buildOutputFile<Result>(path: string, build: (path: string) => Promise<Result>): Promise<Result> {
  const attempt = async <Done>(work: () => Done): Promise<Awaited<Done>> => {
    try {
      return await work();
    } catch (error) {
      throw writeFailure(path, error);
    }
  };
  const isPiped = path === STANDARD_OUTPUT;
  if (isPiped && process.stdout.isTTY)
    throw new InputError('this is a binary file; name a file, or redirect the output');
  const real = isPiped ? undefined : await attempt(() => fileToReplace(path));
  const folder = await attempt(() => mkdtempSync(join(real ? dirname(real) : tmpdir(), '.tuneup-')));
  try {
    const temporary = join(folder, 'part');
    const result = await build(temporary);
    if (real) await attempt(() => replaceFile(real, temporary));
    // A reader that leaves early is dealt with where standard output is opened.
    else if (isPiped) await pipeline(createReadStream(temporary), takeStandardOutput(), { end: false }).catch(() => {});
    else await attempt(() => pipeline(createReadStream(temporary), createWriteStream(path)));
    return result;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
