import { once } from 'node:events';
import { type Command, Option } from 'commander';
import { examples, labFolder } from '../options.js';
import { note, respond } from '../output.js';
import { exitSoon, interruption } from '../runs/interrupt.js';
import { withLab } from '../with-lab.js';

interface Flags {
  readonly background?: boolean;
  readonly stop?: boolean;
  readonly detached?: boolean;
}

async function serve(folder: string, chip: string, isDetached: boolean): Promise<void> {
  const stopped = once(interruption(), 'abort');
  const [{ Session }, { announceBackgroundWorker }, { resumeOpenRuns }] = await Promise.all([
    import('../../../workers/session.js'),
    import('../../../workers/background.js'),
    import('../../../activities/run-workflow.js'),
  ]);
  const session = new Session(folder, { worker: 'always', notify: note });
  try {
    const client = await Promise.race([session.client, stopped.then(() => undefined)]);
    if (!client) return;
    const { connection, namespace } = await session.settings;
    await resumeOpenRuns(client, folder);
    if (isDetached) await announceBackgroundWorker(folder);
    const text = `Serving the chip ${chip} on ${connection.address}, namespace ${namespace}.`;
    respond({ status: 'serving', chip, address: connection.address, namespace, pid: process.pid }, text);
    await Promise.race([session.done, stopped]);
  } finally {
    await session.close();
    exitSoon();
  }
}

export function register(program: Command): void {
  program
    .command('worker')
    .description('serve the lab until stopped, on the cluster in TEMPORAL_ADDRESS or else on its embedded server')
    .addOption(new Option('--background', 'leave it running, and return').conflicts('stop'))
    .option('--stop', 'end the worker that runs in the background')
    .addOption(new Option('--detached').hideHelp())
    .addHelpText('after', examples('tuneup worker --lab lab', 'tuneup worker --background', 'tuneup worker --stop'))
    .action(async ({ background, stop, detached = false }: Flags, command: Command) => {
      const folder = labFolder(command);
      const chip = await withLab(command, (lab) => lab.config.chip);
      const { startBackgroundWorker, stopBackgroundWorker } = await import('../../../workers/background.js');
      if (stop) {
        const stopped = await stopBackgroundWorker(folder);
        respond({ stopped }, stopped ? 'The background worker has stopped.' : 'No worker runs in the background.');
      } else if (background) {
        const pid = await startBackgroundWorker(folder);
        respond(
          { status: 'serving', chip, pid },
          `Process ${pid} serves the chip ${chip}. End it with "tuneup worker --stop".`,
        );
      } else await serve(folder, chip, detached);
    });
}
