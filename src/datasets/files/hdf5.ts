import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { type Context, createContext, runInContext } from 'node:vm';
import type { Dataset, File, Group } from 'h5wasm/node';
import { InputError } from '../../common/errors.js';

export const HDF5_SIGNATURE = '\x89HDF';

/** A failure leaves the library holding the file as it was, or aborts it for good, so the next read takes a new copy. */
let failures = 0;

/** Loaded only when needed, since it is slow to start. Its errors are thrown, not printed. */
export async function loadHdf5(): Promise<typeof import('h5wasm/node')> {
  // Node has `resolve` from 20.6.
  const url = failures > 0 && import.meta.resolve?.('h5wasm/node');
  const h5wasm: typeof import('h5wasm/node') = await import(url ? `${url}?${failures}` : 'h5wasm/node');
  (await h5wasm.ready).activate_throwing_error_handler();
  return h5wasm;
}

/** Opens a file for reading, and closes it after `read`. */
export async function withHdf5<Result>(path: string, read: (file: File) => Result): Promise<Result> {
  const { File } = await loadHdf5();
  try {
    const file = new File(path, 'r');
    try {
      return read(file);
    } finally {
      file.close();
    }
  } catch (error) {
    if (!(error instanceof InputError)) failures++;
    throw error;
  }
}

/** Far more than reading a file's names and texts takes. Its numbers, which may take long, have no time limit. */
const PATIENCE_MS = 10_000;
let context: Context | undefined;

/** The HDF5 library loops for ever on some damage to the heap, where texts and the lists of dimensions are kept. */
export function unlessStuck<Result>(read: () => Result, patience = PATIENCE_MS): Result {
  context ??= createContext();
  context.read = read;
  try {
    return runInContext('read()', context, { timeout: patience });
  } catch (error) {
    if ((error as NodeJS.ErrnoException)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    failures++;
    throw new InputError(`this HDF5 file seems to be damaged: reading it did not end within ${patience / 1000} s`);
  }
}

/** False for a pipe, of which nothing may be read in advance, and for a file that cannot be opened. */
function isHdf5File(path: string): boolean {
  try {
    if (!statSync(path).isFile()) return false;
    const [descriptor, start] = [openSync(path, 'r'), Buffer.alloc(HDF5_SIGNATURE.length)];
    readSync(descriptor, start);
    closeSync(descriptor);
    return start.toString('latin1') === HDF5_SIGNATURE;
  } catch {
    return false;
  }
}

/** Whether it is one of Tuneup's own exports, which is known without loading the experiments that read them. */
export async function isOwnFile(path: string): Promise<boolean> {
  if (!isHdf5File(path)) return false;
  return withHdf5(path, ({ attrs }) => Object.keys(attrs).some((name) => name.startsWith('tuneup_'))).catch(
    () => false,
  );
}

/** The path of the dataset that netCDF has attached to an axis as its dimension. */
export const scaleOf = (array: Dataset, axis: number): string | undefined =>
  unlessStuck(() => array.get_attached_scales(axis)[0]);

/** Some writers store a text as a list of one. */
export function textOf(owner: Group | Dataset, attribute: string): string | undefined {
  const stored = owner.attrs[attribute];
  const [value] = [stored && unlessStuck(() => stored.value)].flat();
  return typeof value === 'string' ? value : undefined;
}

export function numberOf(array: Dataset, attribute: string): number | undefined {
  const value = array.attrs[attribute]?.value ?? undefined;
  return value === undefined ? undefined : Number(typeof value === 'object' ? (value as ArrayLike<unknown>)[0] : value);
}
