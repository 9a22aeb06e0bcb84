import { basename, dirname, extname, resolve } from 'node:path';
import { InputError, messageOf } from '../../common/errors.js';
import { readJson } from '../../common/json-file.js';
import { readText } from '../../common/text-file.js';
import { problemsIn, validate } from '../../common/validate.js';
import { importUserModule } from '../lab/user-module.js';
import { type Graph, graphSchema, type Work } from './graph.js';

const LARGEST_GRAPH_BYTES = 2 ** 20;

export const isGraphPath = (text: string): boolean => /[\\/]|\.(ya?ml|json|m?[jt]s)$/i.test(text);

async function readYaml(path: string): Promise<unknown> {
  const { parseDocument } = await import('yaml');
  const document = parseDocument(readText(path, LARGEST_GRAPH_BYTES), { merge: true, logLevel: 'error' });
  const problems = document.errors.map(({ message }) => message.split('\n')[0].replace(/:$/, ''));
  if (problems.length) throw problemsIn(path, problems);
  if (document.contents === null) throw new InputError(`${path}: the file is empty`);
  try {
    // Through JSON, since an alias inside its own anchor makes data that has no end.
    return JSON.parse(JSON.stringify(document.toJS()));
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error).split('\n')[0]}`);
  }
}

async function readData(path: string): Promise<unknown> {
  if (/\.json$/i.test(path)) return readJson(path);
  if (!/\.m?[jt]s$/.test(path)) return readYaml(path);
  const exported = (await importUserModule(resolve(path))).default;
  if (exported === undefined) throw new InputError(`${path}: it must "export default" its graph`);
  return exported;
}

async function inline<Node extends Work>(node: Node, path: string, trail: readonly string[]): Promise<Node> {
  const { graph } = node;
  if (typeof graph === 'object') return { ...node, graph: await inlineAll(graph, path, trail) };
  if (graph === undefined || !isGraphPath(graph)) return node;
  return { ...node, graph: await readGraphFile(resolve(dirname(path), graph), trail) };
}

async function inlineAll(graph: Graph, path: string, trail: readonly string[]): Promise<Graph> {
  const nodes = [];
  for (const node of graph.nodes) {
    const fallback = node.fallback && { fallback: await inline(node.fallback, path, trail) };
    nodes.push({ ...(await inline(node, path, trail)), ...fallback });
  }
  return { ...graph, nodes };
}

/** Reads a YAML, JSON, JavaScript or TypeScript graph, with the files that it nests written in place. */
export async function readGraphFile(path: string, enclosing: readonly string[] = []): Promise<Graph> {
  if (enclosing.includes(resolve(path))) throw new InputError(`${path}: the graph contains itself`);
  const graph = validate(graphSchema, await readData(path), path);
  const stem = basename(path, extname(path)).replace(/[:\p{Cc}]/gu, '-');
  const name = graph.name ?? stem.slice(0, 64);
  return inlineAll({ ...graph, name }, path, [...enclosing, resolve(path)]);
}
