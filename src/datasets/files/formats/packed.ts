// Compressed data and zip archives, unpacked within the size limit.
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { LIMITS, quoted } from '../column.js';

type Inflate = (packed: Buffer, options: { maxOutputLength: number }) => Buffer;

export const tooLarge = (): InputError =>
  new InputError(`it unpacks to more than the limit of ${LIMITS.bytes / 2 ** 20} MiB`);

/** Unpacks the parts of one file, which share the limit. */
export function inflater(inflate: Inflate): (packed: Buffer) => Buffer {
  let left: number = LIMITS.bytes;
  return (packed) => {
    try {
      const bytes = inflate(packed, { maxOutputLength: Math.max(left, 1) });
      left -= bytes.length;
      return bytes;
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
    }
  };
}

const CRC_TABLE = Int32Array.from(range(256), (byte) =>
  range(8).reduce((crc) => (crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1), byte),
);

/** Node's own came with 20.15. */
function crc32(bytes: Buffer): number {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The files of a zip archive, from its central directory. */
export function zipEntries(bytes: Buffer, inflateRaw: Inflate): { name: string; content(): Buffer }[] {
  const inflate = inflater(inflateRaw);
  const end = bytes.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  if (end < 0) throw new RangeError('no central directory');
  let at = bytes.readUInt32LE(end + 16);
  let storedBytes = 0;
  return range(bytes.readUInt16LE(end + 10)).map(() => {
    const [method, nameLength, extraLength, commentLength] = [10, 28, 30, 32].map((to) => bytes.readUInt16LE(at + to));
    const [checksum, size, local] = [16, 20, 42].map((to) => bytes.readUInt32LE(at + to));
    const name = bytes.toString('utf8', at + 46, at + 46 + nameLength);
    at += 46 + nameLength + extraLength + commentLength;
    storedBytes += size;
    if (storedBytes > bytes.length) throw new RangeError('entries overlap');
    const content = () => {
      const start = local + 30 + bytes.readUInt16LE(local + 26) + bytes.readUInt16LE(local + 28);
      const stored = bytes.subarray(start, start + size);
      const unpacked = method === 0 ? stored : inflate(stored);
      if (crc32(unpacked) !== checksum) throw new InputError(`it is damaged: the checksum of ${quoted(name)} is wrong`);
      return unpacked;
    };
    return { name, content };
  });
}
