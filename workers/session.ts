import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { isLocked, lock, type Release } from '../src/store/file-lock.js';
import { configuredCluster, connectClient, embeddedSettings, type ServerSettings } from './connection.js';
import { EmbeddedServer } from './embedded-server.js';
import type { LabWorker, Server } from './lab-worker.js';

const CHECK_MILLISECONDS = 250;

export interface SessionOptions {
  /** With `always` it has a worker of its own; otherwise only while no other process serves the lab. */
  readonly worker: 'always' | 'if-needed';
  readonly notify: (text: string) => void;
  /** When the command began, by `performance.now()`, if its start-up counts as part of a run. */
  readonly since?: number;
}

/** Keeps a lab served, by a server and a worker, until it is closed. */
export class Session {
  /** Rejects, with all cleaned up, if the session cannot be opened. */
  readonly client: Promise<Client>;
  /** Settles when the session is closed, and rejects when it can no longer serve the lab. */
  readonly done: Promise<void>;
  readonly settings: Promise<ServerSettings>;
  private readonly closing = new AbortController();
  private server?: EmbeddedServer;
  private worker?: LabWorker;
  private releaseWorker?: Release;

  constructor(
    private readonly folder: string,
    private readonly options: SessionOptions,
  ) {
    const shared = this.shareServer();
    this.settings = shared.then(async (cluster) => cluster ?? embeddedSettings(await this.embeddedAddress()));
    const connected = this.settings.then(connectClient);
    const server = connected.then(async (client) => ({ client, settings: await this.settings }));
    const served = this.serveIfNeeded(server, options.since);
    const opened = Promise.allSettled([connected, served]).then(() => served.then(() => connected));
    this.done = opened.then(() => this.supervise(server)).finally(() => this.cleanUp(connected));
    this.client = opened.catch(() => this.done.then(() => opened));
    for (const promise of [this.done, this.client]) promise.catch(() => {});
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.done.catch(() => {});
  }

  private async shareServer(): Promise<ServerSettings | undefined> {
    const cluster = configuredCluster();
    if (!cluster) this.server = await EmbeddedServer.share(this.folder, this.options.notify);
    return cluster;
  }

  private async embeddedAddress(): Promise<string> {
    return (await (this.server as EmbeddedServer).ensureRunning(this.closing.signal)).address;
  }

  private async serveIfNeeded(server: Promise<Server>, since?: number): Promise<void> {
    server.catch(() => {});
    const release = await lock(this.folder, 'worker-start', 'exclusive', this.closing.signal);
    try {
      if (this.options.worker === 'if-needed' && isLocked(this.folder, 'worker')) return;
      this.releaseWorker = await lock(this.folder, 'worker', 'shared', this.closing.signal);
    } finally {
      release();
    }
    const { startWorker } = await import('./lab-worker.js');
    this.worker = await startWorker(this.folder, server, since);
    this.worker.done.catch((error) => this.closing.abort(error));
  }

  private async supervise(server: Promise<Server>): Promise<void> {
    const { signal } = this.closing;
    const { address } = (await this.settings).connection;
    try {
      for (;;) {
        await sleep(CHECK_MILLISECONDS, undefined, { signal });
        const isServerDown = this.server && !isLocked(this.folder, 'server-ready', 1);
        if (isServerDown && (await this.embeddedAddress()) !== address) {
          throw new Error('the embedded server had to restart on another port; go on with "tuneup resume"');
        }
        if (!this.worker && !isLocked(this.folder, 'worker', 1)) await this.serveIfNeeded(server);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
      if (signal.reason?.name !== 'AbortError') throw signal.reason;
    }
  }

  private async cleanUp(connected: Promise<Client>): Promise<void> {
    await this.worker?.stop();
    this.releaseWorker?.();
    await connected.then(({ connection }) => connection.close()).catch(() => {});
    await this.server?.leave();
  }
}
