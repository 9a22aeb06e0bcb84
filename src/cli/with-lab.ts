import type { Command } from 'commander';
import type { Lab } from '../engine/lab/lab.js';
import { labFolder } from './options.js';

/** Opens the command's lab for the length of `work`. The store is loaded only now, so that help stays quick. */
export async function withLab<Result>(command: Command, work: (lab: Lab) => Result | Promise<Result>): Promise<Result> {
  const { Lab } = await import('../engine/lab/lab.js');
  const lab = Lab.open(labFolder(command));
  try {
    return await work(lab);
  } finally {
    lab.close();
  }
}
