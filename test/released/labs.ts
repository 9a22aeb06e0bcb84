// Labs that a release made, and what it printed for them. save.ts writes them.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';

export const RELEASES = ['c58f81c'];

/**
 * Each is a virtual chip of q0 and q1, with the pair q1-q0. Their results are old, so a graph with a `maxAge` would
 * measure them again.
 * - `finished`: bring-up, characterize, two-qubit, a dry run of rabi, and a hand edit that was rolled back.
 * - `paused`: run-1, a bring-up, was paused and its command ended by Ctrl-C.
 * - `killed`: run-1, a bring-up, got SIGKILL during a job of a step that had already saved one.
 * - `drifting`: bring-up, then scheduled drift runs, of which one corrected both qubits. A drift run is overdue.
 * - `own-module`: bring-up, then `square-rabi` of the lab's own module.
 */
export const LABS = ['finished', 'paused', 'killed', 'drifting', 'own-module'] as const;

export type LabName = (typeof LABS)[number];

export const fixturePath = (release: string, file = '') =>
  fileURLToPath(new URL(`fixtures/${release}/${file}`, import.meta.url));

/** One archive holds all the labs, since they share most of their data. */
export const ARCHIVE = 'labs.tar.br';

const archives = new Map<string, Buffer>();

/** Unpacks a new copy under `parent`, such as a `scratchFolder()`, and returns the lab's folder. */
export function unpackLab(name: LabName, parent: string, release = RELEASES[0]): string {
  if (!archives.has(release)) archives.set(release, brotliDecompressSync(readFileSync(fixturePath(release, ARCHIVE))));
  const folder = mkdtempSync(join(parent, 'released-'));
  execFileSync('tar', ['-xmf', '-', '-C', folder, name], { input: archives.get(release) });
  return join(folder, name);
}
