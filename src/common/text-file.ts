// The one place that turns a user's file into text.
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError, messageOf } from './errors.js';

export const LARGEST_FILE_BYTES = 256 * 2 ** 20;

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EISDIR: 'is a folder, not a file',
  EACCES: 'permission denied',
};

export function readBytes(path: string, largestBytes = LARGEST_FILE_BYTES): Buffer {
  try {
    const { size } = statSync(path);
    if (size > largestBytes) {
      throw new Error(`${Math.ceil(size / 2 ** 20)} MiB is over the limit of ${largestBytes / 2 ** 20} MiB`);
    }
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${path}: ${READ_FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}`);
  }
}

/** UTF-16 and UTF-32 show themselves by a byte-order mark, or by where the zero bytes of ASCII text fall. */
function wideEncoding(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, 4).toString('hex');
  if (/^(fffe|..00)0000/.test(head)) return 'utf-32le';
  if (/^0000(feff|00..)/.test(head)) return 'utf-32be';
  if (/^(fffe|..00)/.test(head)) return 'utf-16le';
  if (/^(feff|00..)/.test(head)) return 'utf-16be';
  return undefined;
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const point = littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
    text += String.fromCodePoint(point > 0x10ffff ? 0 : point);
  }
  return text;
}

/** Mostly-ASCII tables give a detector too little to go on, so it must be sure before it overrules Windows-1252. */
function decodeLegacy(bytes: Buffer): string {
  const chardet = createRequire(import.meta.url)('chardet') as typeof import('chardet');
  const [best] = chardet.analyse(bytes.subarray(0, 65536));
  const isMultiByte = best?.confidence >= 80 && /^(Shift_JIS|EUC-|GB18030|Big5)/.test(best.name);
  return new TextDecoder(isMultiByte ? best.name : 'windows-1252').decode(bytes);
}

function decode(bytes: Buffer): string {
  const wide = wideEncoding(bytes);
  if (wide?.startsWith('utf-32')) return decodeUtf32(bytes, wide === 'utf-32le');
  try {
    return new TextDecoder(wide ?? 'utf-8', { fatal: wide === undefined }).decode(bytes);
  } catch {
    return decodeLegacy(bytes);
  }
}

/** Text with `\n` line ends and no byte-order mark, from any ordinary encoding. */
export function decodeText(bytes: Buffer, source: string): string {
  const text = decode(bytes).replace(/^\uFEFF+/, '');
  if (text.includes('\0')) throw new InputError(`${source}: not a text file`);
  const withoutDosEnd = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return withoutDosEnd.replace(/\r+\n|\r/g, '\n');
}

export function readText(path: string, largestBytes = LARGEST_FILE_BYTES): string {
  return decodeText(readBytes(path, largestBytes), path);
}
