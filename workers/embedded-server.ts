import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { packagePath } from '../src/common/paths.js';
import { isLocked, lock, type Release, waitUntilFree } from '../src/store/file-lock.js';
import { runtimePath } from '../src/store/runtime-folder.js';
import { endOfLog, hasExited, spawnDetached } from './helper-process.js';
import { type RunningServer, runningServer } from './server-file.js';
import { ensureTemporalCli } from './temporal-cli.js';

const POLL_MILLISECONDS = 20;
const STOP_MILLISECONDS = 5000;

/** One process's share in a lab's server. The server stops when the last share goes, however its holder ends. */
export class EmbeddedServer {
  private constructor(
    private readonly folder: string,
    private readonly cli: string,
    private readonly release: Release,
  ) {}

  static async share(labFolder: string, notify: (text: string) => void): Promise<EmbeddedServer> {
    const cli = await ensureTemporalCli(notify);
    return new EmbeddedServer(labFolder, cli, await lock(labFolder, 'server-users', 'shared'));
  }

  /** Starts the server unless it is up. */
  async ensureRunning(signal?: AbortSignal): Promise<RunningServer> {
    const log = runtimePath(this.folder, 'server.log');
    let keeper: ChildProcess | undefined;
    for (;;) {
      const server = runningServer(this.folder);
      if (server) return server;
      if (keeper?.exitCode) {
        throw new Error(
          `the embedded Temporal server did not start:\n${endOfLog(log)}\n` +
            `If its database is at fault, delete ${runtimePath(this.folder, 'temporal.db')}*: runs go on from the lab's store.`,
        );
      }
      if ((!keeper || hasExited(keeper)) && !isLocked(this.folder, 'server', 1)) {
        keeper = spawnDetached([packagePath('dist', 'workers', 'server-keeper.js'), this.folder, this.cli], log);
      }
      await sleep(POLL_MILLISECONDS, undefined, { signal });
    }
  }

  /** The last to leave waits until the server is gone. */
  async leave(): Promise<void> {
    this.release();
    const isStillUsed = await lock(this.folder, 'server-users', 'exclusive', AbortSignal.timeout(150)).then(
      (release) => Boolean(release()),
      () => isLocked(this.folder, 'server-ready'),
    );
    if (!isStillUsed) await waitUntilFree(this.folder, 'server', STOP_MILLISECONDS);
  }
}
