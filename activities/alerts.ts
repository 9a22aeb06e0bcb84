// Takes a lab's alerts to its webhook and its command. An alert's text travels as data, and never through a shell.
import { messageOf } from '../src/common/errors.js';
import type { DriftSettings } from '../src/engine/drift/settings.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { type Alert, type Channel, DriftLog } from '../src/store/drift-log.js';
import { lock } from '../src/store/file-lock.js';
import { runId } from '../src/store/ids.js';

const SEND_MILLISECONDS = 10_000;
/** An alert that could not be sent is tried again at each drift run, for this long. */
const RETRY_MILLISECONDS = 24 * 3600 * 1000;

function bodyOf(chip: string, { id, at, kind, message, run, targets }: Alert) {
  return { format: 1, id, at, chip, kind, runId: run ? runId(run) : null, targets, text: `${chip}: ${message}` };
}

type Body = ReturnType<typeof bodyOf>;

/** No message repeats the address, which often holds a secret. */
async function post(address: string, body: Body): Promise<void> {
  const url = new URL(address);
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  if (url.username || url.password) {
    headers.authorization = `Basic ${Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64')}`;
    url.username = url.password = '';
  }
  const signal = AbortSignal.timeout(SEND_MILLISECONDS);
  const request = { method: 'POST', headers, body: JSON.stringify(body), redirect: 'manual', signal } as const;
  const response = await fetch(url, request).catch((error) => {
    throw new Error(
      signal.aborted ? 'it gave no answer in time' : `it cannot be reached (${error.cause?.code ?? error.name})`,
    );
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`it answered with HTTP status ${response.status}`);
}

async function execute([program, ...args]: readonly string[], folder: string, body: Body): Promise<void> {
  const { execa } = await import('execa');
  const { failed, timedOut, exitCode, signal, code } = await execa(program, args, {
    cwd: folder,
    input: `${JSON.stringify(body)}\n`,
    // A pipe would stay open for as long as anything that the command leaves running.
    stdout: 'ignore',
    stderr: 'ignore',
    timeout: SEND_MILLISECONDS,
    killSignal: 'SIGKILL',
    reject: false,
  });
  if (timedOut) throw new Error('it did not end in time');
  if (failed)
    throw new Error(`${program} ended with ${exitCode === undefined ? (signal ?? code) : `status ${exitCode}`}`);
}

/** Sends what has not been sent, the oldest first. Returns what went wrong, which is recorded too. */
export async function deliverAlerts(
  { folder, config, store }: Lab,
  { webhook, command }: DriftSettings,
): Promise<string[]> {
  const log = new DriftLog(store.database);
  const deliver = async (channel: Channel, send: (body: Body) => Promise<void>): Promise<string[]> => {
    const since = new Date(Date.now() - RETRY_MILLISECONDS).toISOString();
    for (const alert of log.alerts({ since }).toReversed()) {
      if (alert.deliveries[channel]?.sent) continue;
      const problem = await send(bodyOf(config.chip, alert)).then(() => undefined, messageOf);
      log.recordDelivery(alert.id, channel, problem);
      if (problem !== undefined) return [`an alert did not reach the ${channel}: ${problem}`];
    }
    return [];
  };
  const release = await lock(folder, 'alerts', 'exclusive');
  const deliveries = [
    webhook ? deliver('webhook', (body) => post(webhook, body)) : [],
    command ? deliver('command', (body) => execute(command, folder, body)) : [],
  ];
  return (await Promise.all(deliveries).finally(release)).flat();
}
