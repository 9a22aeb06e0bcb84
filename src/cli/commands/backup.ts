import { resolve } from 'node:path';
import type { Command } from 'commander';
import { examples } from '../options.js';
import { respond } from '../output.js';
import { withLab } from '../with-lab.js';

export function register(program: Command): void {
  program
    .command('backup')
    .description('copy the lab to a new folder, even during a run')
    .argument('<dir>', 'the new folder, which becomes a lab like any other')
    .addHelpText('after', examples('tuneup backup /backups/fridge-2-monday --lab lab'))
    .action((folder: string, _, command: Command) =>
      withLab(command, async (lab) => {
        const { backUp } = await import('../../engine/lab/backup.js');
        await backUp(lab, folder);
        respond({ folder: resolve(folder) }, `Copied the lab to ${folder}.`);
      }),
    );
}
