import type { Command } from 'commander';
import { examples } from '../options.js';
import { respond } from '../output.js';
import { chipOption, runNumber, sameLab, withClient } from '../runs/with-client.js';

export function register(program: Command): void {
  program
    .command('pause')
    .description('let the job in flight finish, and start no other until the run is resumed')
    .argument('[run]', 'the run, as run-3 (default: the open one)')
    .addOption(chipOption())
    .addHelpText('after', examples('tuneup pause --lab lab'))
    .action(async (run: string | undefined, _, command: Command) => {
      const report = await withClient(command, (client) => client.pause(runNumber(run)));
      respond(report, `${report.runId} is ${report.status}. Go on with: tuneup resume${sameLab(command)}`);
    });
}
