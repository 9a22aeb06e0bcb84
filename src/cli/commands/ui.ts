import { once } from 'node:events';
import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { examples, labFolder, wholeNumber } from '../options.js';
import { note, respond } from '../output.js';
import { exitSoon, interruption } from '../runs/interrupt.js';

async function serve({ port }: { port?: number }, command: Command): Promise<void> {
  const chosen = process.env.TUNEUP_UI_TOKEN || undefined;
  if (chosen !== undefined && !/^[\w.~+/=-]{16,}$/.test(chosen)) {
    throw new InputError('TUNEUP_UI_TOKEN must be at least 16 letters, digits or any of . _ ~ + / = -');
  }
  const { serveDashboard } = await import('../../web/server.js');
  const { origin, token, close } = await serveDashboard(labFolder(command), { port, token: chosen, onNotice: note });
  const stopped = once(interruption(), 'abort');
  const url = `${origin}/#token=${encodeURIComponent(token)}`;
  respond({ url, origin, token }, `The dashboard is at ${url}`);
  note('Whoever has the whole address can start runs and roll values back. Ctrl-C stops the dashboard.');
  await stopped;
  await close();
  exitSoon();
}

export function register(program: Command): void {
  program
    .command('ui')
    .description('serve the dashboard, its JSON API and Prometheus metrics on this machine')
    .option('--port <number>', 'the port, or 0 for any (default: 7411 if it is free)', wholeNumber(0, 65535))
    .addHelpText('after', examples('tuneup ui --lab lab', 'tuneup ui --port 8080'))
    .action(serve);
}
