import type { Command } from 'commander';
import { examples } from '../options.js';
import { respond } from '../output.js';
import { chipOption, isRemote, runNumber, sameLab, withClient } from '../runs/with-client.js';
import { withLab } from '../with-lab.js';

export function register(program: Command): void {
  program
    .command('status')
    .description(
      'show the open or last run, where its time went, what serves the lab, and drift tracking; needs no server',
    )
    .argument('[run]', 'another run, as run-3')
    .addOption(chipOption())
    .addHelpText('after', examples('tuneup status --lab lab', 'tuneup status run-1 --json'))
    .action(async (name: string | undefined, _, command: Command) => {
      const { labStatus, labText, runText } = await import('../runs/status-text.js');
      const run = runNumber(name);
      if (isRemote(command)) {
        const report = await withClient(command, (client) => client.report(run));
        return respond(report, () => runText(report, sameLab(command)));
      }
      const [{ driftStatus }, { driftLines }] = await Promise.all([
        import('../../engine/drift/status.js'),
        import('../drift/status-text.js'),
      ]);
      await withLab(command, async (lab) => {
        const [status, drift] = [labStatus(lab), driftStatus(lab.store)];
        const hasRun = run !== undefined || status.recentRuns.length > 0;
        const report = hasRun ? await withClient(command, (client) => client.report(run)) : undefined;
        const ofRun = (): string =>
          report ? runText(report, sameLab(command)) : `No run yet. Start one with: tuneup run${sameLab(command)}`;
        const ofDrift = (): string => driftLines(drift, status.worker.running, sameLab(command)).join('\n');
        respond({ ...(report ?? { runId: null, status: 'new' }), ...status, drift }, () =>
          [labText(status), ofDrift(), ofRun()].filter(Boolean).join('\n\n'),
        );
      });
    });
}
