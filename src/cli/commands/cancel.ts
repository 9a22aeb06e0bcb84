import type { Command } from 'commander';
import { examples } from '../options.js';
import { respond } from '../output.js';
import { chipOption, runNumber, withClient } from '../runs/with-client.js';

export function register(program: Command): void {
  program
    .command('cancel')
    .description('stop the instrument and end a run for good; what it has committed stays')
    .argument('[run]', 'the run, as run-3 (default: the open one)')
    .addOption(chipOption())
    .addHelpText('after', examples('tuneup cancel --lab lab'))
    .action(async (run: string | undefined, _, command: Command) => {
      const report = await withClient(command, (client) => client.cancel(runNumber(run)));
      respond(report, `${report.runId} is ${report.status}. The values that it committed stay.`);
    });
}
