// The JSON API under /api/v1. docs/dashboard.md lists its routes.

import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { RunControl } from '../../activities/run-control.js';
import { parseJson } from '../common/json-file.js';
import { validate } from '../common/validate.js';
import { driftStatus } from '../engine/drift/status.js';
import { requestSchema } from '../engine/graphs/request.js';
import { loadCatalog } from '../engine/lab/catalog.js';
import type { Lab } from '../engine/lab/lab.js';
import { DriftLog } from '../store/drift-log.js';
import { parseRunId } from '../store/ids.js';
import type { CheckDocument, DriftDocument, LabDocument, TargetState } from './api-types.js';
import { placeQubits } from './chip-map.js';
import { findFit, fitDocument, listFits } from './documents/fits.js';
import { checkedTargets, checkedVariable } from './documents/names.js';
import { runDocument, runSummary, statusDocument } from './documents/runs.js';
import { recordedLayout, targetDocument } from './documents/targets.js';
import { changeDocument, diffDocument, revisionDocument, valuesDocument } from './documents/values.js';

export interface Services {
  readonly lab: Lab;
  readonly control: RunControl;
  states(revision?: number): ReadonlyMap<string, TargetState>;
}

const whole = z.coerce.number().int().min(0).max(1e9);
const text = z.string().optional();
const names = z.string().transform((list) => list.split(','));
const limitOf = (usual: number) => whole.min(1).max(100_000).default(usual);

function query<Shape extends z.ZodRawShape>(context: Context, shape: Shape): z.output<z.ZodObject<Shape>> {
  return validate(z.strictObject(shape), context.req.query(), 'the query');
}

async function body<Schema extends z.ZodType>(context: Context, schema: Schema): Promise<z.output<Schema>> {
  return validate(schema, parseJson((await context.req.text()) || '{}', 'the request'), 'the request');
}

async function labDocument(lab: Lab): Promise<LabDocument> {
  const layout = recordedLayout(lab);
  const { graphs, experiments } = await loadCatalog(lab);
  const { variables } = lab.store.revisions.read();
  return {
    chip: lab.config.chip,
    backend: lab.config.backend.kind,
    qubits: placeQubits(layout),
    couplings: layout.couplings,
    graphs: [...graphs.keys()],
    experiments: [...experiments.keys()],
    descriptions: Object.fromEntries(variables.map(({ name, description }) => [name, description])),
  };
}

function valueRoutes(api: Hono, { lab, states }: Services): void {
  const { revisions } = lab.store;
  api.get('/values', (context) => {
    const asked = query(context, {
      revision: whole.optional(),
      targets: names.optional(),
      variables: names.optional(),
    });
    const revision = asked.revision ?? revisions.head();
    const set = revisions.read(revision);
    const targets = asked.targets && checkedTargets(lab, set, asked.targets);
    const variables = asked.variables?.map((name) => checkedVariable(set, name));
    return context.json(valuesDocument(lab, revision, states(asked.revision), { targets, variables }));
  });
  api.get('/targets', (context) => context.json({ targets: Object.fromEntries(states()) }));
  api.get('/targets/:name', (context) => {
    const [target] = checkedTargets(lab, revisions.read(), [context.req.param('name')]);
    return context.json(targetDocument(lab, target, states().get(target)));
  });
  api.get('/history', (context) => {
    const set = revisions.read();
    const changes = revisions.history(query(context, { target: text, variable: text, limit: limitOf(1000) }));
    return context.json({ changes: changes.map((change) => changeDocument(set, change)) });
  });
  api.get('/revisions', (context) => {
    const list = revisions.list(query(context, { before: whole.optional(), limit: limitOf(50) }));
    return context.json({ revisions: list.map((revision) => revisionDocument(lab, revision)) });
  });
  api.get('/diff', (context) => {
    const { from, to = revisions.head() } = query(context, { from: whole, to: whole.optional() });
    return context.json(diffDocument(lab, from, to));
  });
  api.post('/rollback', async (context) => {
    const { revision, expected } = await body(
      context,
      z.strictObject({ revision: z.int(), expected: z.int().optional() }),
    );
    const restored = lab.store.transaction(() => {
      const head = revisions.head();
      if (expected === undefined || expected === head) return revisions.rollback(revision) ?? head;
      throw new HTTPException(409, { message: `the lab has moved on to revision ${head}; look at the changes again` });
    });
    return context.json({ revision: restored });
  });
}

function runRoutes(api: Hono, { lab, control }: Services): void {
  api.get('/runs', (context) => {
    const runs = lab.store.runs.list(query(context, { kind: text, limit: limitOf(100) }));
    return context.json({ runs: runs.map((run) => runSummary(lab, run)) });
  });
  api.get('/runs/:id', (context) => context.json(runDocument(lab, parseRunId(context.req.param('id')))));
  api.post('/runs', async (context) => {
    const { run } = await control.start(await body(context, requestSchema));
    return context.json(runDocument(lab, run), 202);
  });
  for (const action of ['pause', 'resume', 'cancel'] as const) {
    api.post(`/runs/:id/${action}`, async (context) => {
      const { run } = await control[action](parseRunId(context.req.param('id')));
      return context.json(runDocument(lab, run));
    });
  }
  api.get('/fits', (context) => {
    const verdict = z.enum(['accept', 'rescan', 'refuse']).optional();
    const page = { limit: limitOf(100), offset: whole.optional() };
    const { run, ...filter } = query(context, { run: text, target: text, node: text, verdict, ...page });
    return context.json(listFits(lab, { ...filter, run: run === undefined ? undefined : parseRunId(run) }));
  });
  api.get('/fits/:id', (context) => context.json(fitDocument(lab, findFit(lab, context.req.param('id')))));
}

function driftRoutes(api: Hono, { lab }: Services): void {
  api.get('/drift', (context) => context.json(driftStatus(lab.store) satisfies DriftDocument));
  api.get('/checks', (context) => {
    const { targets, firings: runs } = query(context, { targets: names.optional(), firings: limitOf(96) });
    return context.json({
      checks: new DriftLog(lab.store.database).checks({ targets, runs }) satisfies CheckDocument[],
    });
  });
}

export function createApi(services: Services): Hono {
  const api = new Hono();
  let known: LabDocument | undefined;
  api.get('/lab', async (context) => {
    known ??= await labDocument(services.lab);
    return context.json(known);
  });
  api.get('/status', (context) => context.json(statusDocument(services.lab)));
  valueRoutes(api, services);
  runRoutes(api, services);
  driftRoutes(api, services);
  return api;
}
