// A process of its own that runs a lab's embedded server for as long as any process holds the lock `server-users`,
// and starts it again if it dies. Arguments: the lab's folder, and the Temporal CLI.
import { existsSync, readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { writeJson } from '../src/common/json-file.js';
import { lock, type Release, tryLock } from '../src/store/file-lock.js';
import { runtimePath } from '../src/store/runtime-folder.js';
import { LOOPBACK, readServerFile, SERVER_FILE, type ServerFile } from './server-file.js';

const POLL_MILLISECONDS = 25;
const MOST_FAILED_STARTS = 3;
const START_MILLISECONDS = 60_000;

/** The server takes the shell's place, and a subshell kills it should the pipe from this process close unannounced. */
const DIE_WITH_PARENT = 'exec 3<&0; (read -r _ <&3 || kill -9 $$) & exec "$@"';

const [folder, cli] = process.argv.slice(2);
const database = runtimePath(folder, 'temporal.db');

function freePort(preferred = 0): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = createServer().once('error', (error) => (preferred ? resolve(freePort()) : reject(error)));
    probe.listen(preferred, LOOPBACK, () => {
      const { port } = probe.address() as AddressInfo;
      probe.close(() => resolve(port));
    });
  });
}

function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK).once('error', () => resolve(false));
    socket.once('connect', () => resolve(Boolean(socket.destroy())));
  });
}

/** Temporal would open its database a second time without complaint. */
async function endLeftover(pid: number): Promise<void> {
  const isOurs = async (): Promise<boolean> => {
    const path = `/proc/${pid}/cmdline`;
    if (process.platform === 'linux') return existsSync(path) && readFileSync(path, 'utf8').includes(database);
    return (
      (await execa('ps', ['-ww', '-o', 'args=', '-p', `${pid}`], { reject: false })).stdout?.includes(database) ?? false
    );
  };
  if (!(await isOurs().catch(() => false))) return;
  process.kill(pid, 'SIGKILL');
  while (await isOurs().catch(() => false)) await sleep(POLL_MILLISECONDS);
}

function startServer({ port, uiPort }: Omit<ServerFile, 'pid'>) {
  const command = [
    ...[cli, 'server', 'start-dev', '--ip', LOOPBACK, '--port', `${port}`, '--ui-port', `${uiPort}`],
    ...['--ui-disable-news-fetch', '--db-filename', database, '--sqlite-pragma', 'journal_mode=WAL'],
    ...['--dynamic-config-value', 'system.enableActivityEagerExecution=true'],
  ];
  // The user's TEMPORAL_ settings are those of a client, and none is meant for this server.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TEMPORAL_'));
  const env = { ...Object.fromEntries(inherited), TEMPORAL_VERSION_CHECK_DISABLED: '1' };
  const [program, ...args] =
    process.platform === 'win32' ? command : ['/bin/sh', '-c', DIE_WITH_PARENT, 'sh', ...command];
  const server = execa(program, args, { env, extendEnv: false, stdio: ['pipe', 'inherit', 'inherit'], reject: false });
  server.stdin.on('error', () => {});
  return server;
}

/** Holding the lock keeps new users waiting until this process is gone. */
const isUnused = (): boolean => tryLock(folder, 'server-users') !== undefined;

async function serveOnce(): Promise<'unused' | 'died' | 'failed'> {
  // The last ports again, so that workers find a server that has been restarted.
  const last = readServerFile(folder);
  if (last) await endLeftover(last.pid);
  const ports = { port: await freePort(last?.port), uiPort: await freePort(last?.uiPort) };
  const server = startServer(ports);
  writeJson(runtimePath(folder, SERVER_FILE), { ...ports, pid: server.pid });
  const deadline = Date.now() + START_MILLISECONDS;
  let ready: Release | undefined;
  try {
    while (server.exitCode === null && server.signalCode === null && (ready || Date.now() < deadline)) {
      if (isUnused()) return 'unused';
      if (!ready && (await isListening(ports.port))) ready = await lock(folder, 'server-ready', 'shared');
      await sleep(ready ? 2 * POLL_MILLISECONDS : POLL_MILLISECONDS);
    }
    return ready ? 'died' : 'failed';
  } finally {
    ready?.();
    // Its database is made to survive this, and an orderly stop would keep the user waiting.
    server.kill('SIGKILL');
    server.stdin.end('\n');
    await server;
  }
}

async function keep(): Promise<number> {
  const isKeeper = await lock(folder, 'server', 'exclusive', AbortSignal.timeout(300)).catch(() => undefined);
  if (!isKeeper || isUnused()) return 0;
  for (let failures = 0; failures < MOST_FAILED_STARTS; ) {
    const outcome = await serveOnce();
    if (outcome === 'unused') return 0;
    failures = outcome === 'failed' ? failures + 1 : 0;
  }
  return 1;
}

process.exit(await keep());
