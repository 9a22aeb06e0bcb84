import type { Unsupported } from './hardware.js';

/** What reading a hardware file has found so far. Each line starts with a key's path. */
export interface Remarks {
  /** The file is refused if there are any. */
  readonly problems: string[];
  readonly warnings: string[];
  readonly unsupported: Unsupported[];
}

export const ADDRESS_IS_IGNORED = 'ignored: the address comes from the lab’s configuration alone';
