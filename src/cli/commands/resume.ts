import type { Command } from 'commander';
import { examples } from '../options.js';
import { chipOption, runNumber } from '../runs/with-client.js';

export function register(program: Command): void {
  program
    .command('resume')
    .description('go on with a paused, interrupted or failed run; with none, report the last run')
    .argument('[run]', 'the run, as run-3 (default: the open one)')
    .addOption(chipOption())
    .addHelpText('after', examples('tuneup resume --lab lab'))
    .action(async (run: string | undefined, _, command: Command) => {
      const { followRun } = await import('../runs/follow.js');
      await followRun(command, (client) => client.resume(runNumber(run)));
    });
}
