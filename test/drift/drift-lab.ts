import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';
import { OFFLINE } from '../runs/toy-lab.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';

export function editJson(path: string, change: (content: any) => void) {
  const content = JSON.parse(readFileSync(path, 'utf8'));
  change(content);
  writeFileSync(path, JSON.stringify(content));
}

/** The real command, on the lab in `folder`. */
export function commandsOn(folder: string) {
  const options = { env: OFFLINE };
  const on = (line: string) => [...line.split(' '), '--lab', folder];
  return {
    json: (line: string, exitCode = 0) => tuneupJson(on(line), { ...options, exitCode }),
    text: async (line: string) => (await tuneup(on(line), options)).stdout,
    refusal: (line: string) => tuneupRefusal(on(line), options),
    configure: (more: object) => editJson(join(folder, 'tuneup.json'), (config) => Object.assign(config, more)),
  };
}

/** A webhook on loopback. Call it at the top level. */
export async function webhook() {
  const hook = { url: '', status: 200, bodies: [] as any[], headers: {} as any };
  const server = createServer(async (request, response) => {
    const body = JSON.parse((await request.toArray()).join(''));
    if (hook.status === 200) hook.bodies.push(body);
    hook.headers = request.headers;
    response.writeHead(hook.status, { connection: 'close', location: '/elsewhere' }).end();
  });
  afterAll(() => void server.close());
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  hook.url = `http://127.0.0.1:${(server.address() as any).port}/secret-path`;
  return hook;
}
