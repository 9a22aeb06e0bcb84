import { request } from 'node:http';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { range } from '../../src/common/numbers.js';
import { placeQubits } from '../../src/web/chip-map.js';
import { tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { startUi } from './support.js';

const lab = scratchFolder();
let ui: Awaited<ReturnType<typeof startUi>>;

beforeAll(async () => {
  await tuneupJson(['init', lab, '--virtual', '2']);
  await tuneupJson(['values', 'set', 'q0.t1=77us', '--lab', lab]);
  ui = await startUi(lab);
});
afterAll(async () => expect((await ui.stop()).exitCode).toBe(0));

/** Unlike fetch, this sends any Host header. */
function ask(path: string, headers: Record<string, string> = {}, body?: unknown) {
  return new Promise<{ status?: number; text: string }>((resolve, reject) => {
    const options = { path, method: body === undefined ? 'GET' : 'POST', headers, agent: false };
    request(ui.origin, options, async (response) =>
      resolve({ status: response.statusCode, text: (await response.toArray()).join('') }),
    )
      .on('error', reject)
      .end(typeof body === 'string' ? body : JSON.stringify(body));
  });
}

const withToken = () => ({ Authorization: `Bearer ${ui.token}` });
const revision = async () => JSON.parse((await ask('/api/v1/status')).text).revision;

test('other programs read the same values as the command prints', async () => {
  const { stale: _, ...shown } = await tuneupJson(['values', 'show', '--lab', lab]);
  expect(JSON.parse((await ask('/api/v1/values')).text)).toEqual(shown);
  expect(JSON.parse((await ask('/api/v1/values?targets=q0&variables=t1')).text).targets).toEqual({ q0: { t1: 77e-6 } });
});

test('metrics hold the values and statuses', async () => {
  const { text } = await ask('/metrics');
  expect(text).toMatch(/^tuneup_value\{target="q0",variable="t1",chip="[^"]+"\} 0.000077$/m);
  expect(text).toMatch(/^tuneup_target_status\{target="q1",status="uncalibrated",.*\} 1$/m);
});

test.each(['rollback', 'runs', 'runs/1/cancel'])('%s needs the token', async (path) => {
  for (const headers of [{}, { Authorization: 'Bearer wrong' }]) {
    expect((await ask(`/api/v1/${path}`, headers, { revision: 1 })).status).toBe(401);
  }
  expect(await revision()).toBe(2);
});

test.each([
  { Host: 'lab.example' },
  { Host: '127.0.0.1.example' },
  { Origin: 'http://lab.example' },
  { Origin: 'http://127.0.0.1:1' },
  { Origin: 'null' },
])('a request with %j is refused, token or not', async (headers) => {
  for (const path of ['/', '/metrics', '/api/v1/values']) expect((await ask(path, headers)).status).toBe(403);
  expect((await ask('/api/v1/rollback', { ...headers, ...withToken() }, { revision: 1 })).status).toBe(403);
  expect(await revision()).toBe(2);
});

test.each([
  ['values?revision=99', undefined, 'no revision 99'],
  ['values?variables=t11', undefined, 'did you mean'],
  ['fits?limit=x', undefined, 'limit'],
  ['runs/7', undefined, 'no run-7'],
  ['rollback', '{', 'not valid JSON'],
  ['runs', { graph: 'bring-upp' }, 'bring-up'],
])('bad input to %s is named', async (path, body, cause) => {
  expect(await ask(`/api/v1/${path}`, withToken(), body)).toEqual({
    status: 400,
    text: expect.stringContaining(cause),
  });
});

test('only the listed files are served', async () => {
  expect((await ask('/app/web/client/main.js')).status).toBe(200);
  expect((await ask('/app/../../package.json')).status).toBe(404);
});

test('a rollback does not undo a revision that its sender has not seen', async () => {
  expect((await ask('/api/v1/rollback', withToken(), { revision: 1, expected: 1 })).status).toBe(409);
  expect((await ask('/api/v1/rollback', withToken(), { revision: 1, expected: 2 })).text).toBe('{"revision":3}');
});

test('a port that is taken is named', async () => {
  const { port } = new URL(ui.origin);
  expect(await tuneupRefusal(['ui', '--port', port, '--lab', lab])).toContain(`port ${port}`);
});

test('the map of a lattice keeps coupled qubits near and all of them apart', () => {
  const qubits = range(60).map((index) => `q${index}`);
  const couplings = range(60).flatMap((at) =>
    [at % 10 < 9 ? at + 1 : 60, at + 10].filter((to) => to < 60).map((to) => [qubits[at], qubits[to]] as const),
  );
  const places = new Map(placeQubits({ qubits, couplings, feedlines: [] }).map((place) => [place.name, place]));
  const distance = (a: string, b: string) =>
    Math.hypot(places.get(a)!.x - places.get(b)!.x, places.get(a)!.y - places.get(b)!.y);
  expect(Math.max(...couplings.map(([a, b]) => distance(a, b)))).toBeLessThan(1.6);
  expect(Math.min(...qubits.flatMap((a, index) => qubits.slice(0, index).map((b) => distance(a, b))))).toBeGreaterThan(
    0.8,
  );
});
