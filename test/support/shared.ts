import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe } from '@jest/globals';
import { packagePath } from '../../src/common/paths.js';

export const sharedPath = (...parts: string[]) => packagePath('..', 'shared', ...parts);

/** Tests of the public data beside the repository are reported as skipped where it is absent. */
export const describeWithShared = existsSync(sharedPath('measured')) ? describe : describe.skip;

/** A folder that is removed after the test file. Call it at the top level or in a describe block. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tuneup-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}
