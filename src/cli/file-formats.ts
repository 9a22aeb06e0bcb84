// What a file's name promises about its content.
import { extname } from 'node:path';
import { InputError } from '../common/errors.js';

/** Any other extension, such as .txt or .dat, promises nothing. */
const EXTENSIONS = {
  CSV: 'csv',
  netCDF: 'nc nc4 netcdf cdf h5 hdf5 hdf he5',
  JSON: 'json',
  SVG: 'svg',
  HTML: 'html htm',
  'tab-separated text': 'tsv',
  YAML: 'yaml yml',
  XML: 'xml',
  'a spreadsheet': 'xlsx xls ods',
  'a numpy file': 'npy npz',
  'a MATLAB file': 'mat',
  'a pickle': 'pkl pickle',
  'a table in a binary format': 'parquet feather arrow zarr db sqlite',
  'a Touchstone file': 's1p s2p',
  'a bitmap': 'png jpg jpeg gif bmp tif tiff webp',
  'a document': 'pdf eps ps docx doc',
  'an archive': 'zip gz tgz bz2 xz zst tar 7z svgz',
} as const;

export type Format = 'CSV' | 'netCDF' | 'JSON' | 'SVG' | 'HTML';

/** All JSON is YAML too, SVG is XML, and a browser shows SVG that is named as a page. */
const ALSO_READ_AS: Partial<Record<Format, readonly string[]>> = { JSON: ['YAML'], SVG: ['XML', 'HTML'] };

export function formatPromisedBy(path: string): string | undefined {
  const extension = extname(path).slice(1).toLowerCase();
  return Object.entries(EXTENSIONS).find(([, extensions]) => extensions.split(' ').includes(extension))?.[0];
}

export function checkExtension(path: string, format: Format): void {
  const promised = formatPromisedBy(path) ?? format;
  if (promised === format || ALSO_READ_AS[format]?.includes(promised)) return;
  const [usual] = EXTENSIONS[format].split(' ');
  throw new InputError(`its name promises ${promised}, and this is ${format}; end the name with .${usual}`);
}
