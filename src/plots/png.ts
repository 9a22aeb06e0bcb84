// A PNG with a palette: the smallest way to put a heat map's cells into an SVG.
import { deflateSync, gzipSync } from 'node:zlib';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
/** Eight bits a pixel, a palette, deflate, standard filters, no interlacing. */
const FORMAT = Buffer.of(8, 3, 0, 0, 0);

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** A gzip stream's trailer holds it; `zlib.crc32` needs a newer Node than we do. */
const crc32 = (bytes: Buffer): number => gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();

function chunk(type: string, data: Uint8Array): Buffer {
  const named = Buffer.concat([Buffer.from(type), data]);
  return Buffer.concat([bigEndian(data.length), named, bigEndian(crc32(named))]);
}

/** `pixels` are places in a palette of red, green, blue and opacity, by rows from the top. */
export function pngAddress(pixels: Uint8Array, width: number, palette: readonly (readonly number[])[]): string {
  const height = pixels.length / width;
  // Each row starts with its filter, 0 for none.
  const rows = Buffer.alloc(height * (width + 1));
  for (let row = 0; row < height; row++)
    rows.set(pixels.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  const file = Buffer.concat([
    SIGNATURE,
    chunk('IHDR', Buffer.concat([bigEndian(width), bigEndian(height), FORMAT])),
    chunk('PLTE', Buffer.from(palette.flatMap((colour) => colour.slice(0, 3)))),
    chunk('tRNS', Buffer.from(palette.map((colour) => colour[3]))),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.of()),
  ]);
  return `data:image/png;base64,${file.toString('base64')}`;
}
