import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { openClient } from '../../workers/client.js';
import { InputError, messageOf } from '../common/errors.js';
import { packagePath } from '../common/paths.js';
import { explain } from '../engine/lab/bugs.js';
import { Lab } from '../engine/lab/lab.js';
import { Freshness } from '../engine/status/freshness.js';
import { loadRequirements, recordedRequirements } from '../engine/status/requirements.js';
import { targetStates } from '../engine/status/target-status.js';
import { isLocked } from '../store/file-lock.js';
import { createApi, type Services } from './api.js';
import { statusDocument } from './documents/runs.js';
import { recordedLayout } from './documents/targets.js';
import { guard } from './guard.js';
import { metricsOf } from './metrics.js';

const USUAL_PORT = 7411;
const LARGEST_BODY_BYTES = 4 * 2 ** 20;
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface DashboardOptions {
  /** 0 takes any free port. Left out, the usual port is tried first. */
  readonly port?: number;
  /** Random by default. */
  readonly token?: string;
  readonly onNotice?: (text: string) => void;
}

export interface Dashboard {
  readonly origin: string;
  readonly token: string;
  close(): Promise<void>;
}

/** Every file that is served, by its address. No part of a request ever becomes a path. */
function staticFiles(): Map<string, string> {
  const under = (prefix: string, folder: string): [string, string][] =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => extname(name) in TYPES)
      .map((name) => [prefix + name.replaceAll('\\', '/'), join(folder, name)]);
  const { resolve } = createRequire(import.meta.url);
  return new Map([
    ['/', packagePath('src', 'web', 'static', 'index.html')],
    ['/uplot.js', resolve('uplot/dist/uPlot.iife.min.js')],
    ['/uplot.css', resolve('uplot/dist/uPlot.min.css')],
    ...under('/', packagePath('src', 'web', 'static')),
    ...under('/app/', packagePath('dist', 'client')),
  ]);
}

function createApp(services: Services, token: string): Hono {
  const app = new Hono();
  app.use(guard(token));
  const tooLarge = (): never => {
    throw new HTTPException(413, { message: `a request is at most ${LARGEST_BODY_BYTES / 2 ** 20} MiB` });
  };
  app.use(bodyLimit({ maxSize: LARGEST_BODY_BYTES, onError: tooLarge }));
  app.route('/api/v1', createApi(services));
  app.get('/metrics', async (context) => {
    const registry = metricsOf(services.lab, services.states());
    return context.body(await registry.metrics(), 200, { 'Content-Type': registry.contentType });
  });
  for (const [address, path] of staticFiles()) {
    app.get(address, (context) =>
      context.body(readFileSync(path, 'utf8'), 200, { 'Content-Type': TYPES[extname(path)] }),
    );
  }
  app.notFound((context) => context.json({ error: 'there is nothing at this address' }, 404));
  app.onError((error, context) => {
    const status = error instanceof HTTPException ? error.status : error.name === 'InputError' ? 400 : 500;
    return context.json({ error: explain(error) }, status);
  });
  return app;
}

async function listen(server: Server, port: number | undefined): Promise<number> {
  try {
    await once(server.listen(port ?? USUAL_PORT, '127.0.0.1'), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    if (port === undefined) return listen(server, 0);
    throw new InputError(`cannot serve on port ${port}: ${messageOf(error)}`);
  }
}

/** Serves a lab on loopback. A Temporal server and a worker start only when a run is started or resumed from it. */
export async function serveDashboard(folder: string, options: DashboardOptions = {}): Promise<Dashboard> {
  const { port, token = randomBytes(24).toString('base64url'), onNotice } = options;
  const lab = Lab.open(folder);
  const control = await openClient({ lab: folder, onNotice });
  let cached: { stamp: string; states: ReturnType<Services['states']> } | undefined;
  const atStart = await loadRequirements(lab.store);
  const statesAt = (revision?: number): ReturnType<Services['states']> => {
    // A run may share this process, and judging all its results at each revision would hold up its heartbeats.
    const running = lab.store.runs.open().find(({ status }) => status === 'running');
    const freshness = new Freshness(lab.store, revision, isLocked(lab.folder, 'worker') ? running?.id : undefined);
    return targetStates(lab.store, recordedLayout(lab), recordedRequirements(lab.store) ?? atStart, freshness);
  };
  const states: Services['states'] = (revision) => {
    if (revision !== undefined) return statesAt(revision);
    const { stamp } = statusDocument(lab);
    if (cached?.stamp !== stamp) cached = { stamp, states: statesAt() };
    return cached.states;
  };
  const app = createApp({ lab, control, states }, token);
  // The worker of a run shares this process, and must keep Node's own Request and Response.
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  const close = async (): Promise<void> => {
    server.close();
    server.closeAllConnections();
    await control.close();
    lab.close();
  };
  try {
    return { origin: `http://127.0.0.1:${await listen(server, port)}`, token, close };
  } catch (error) {
    await close();
    throw error;
  }
}
