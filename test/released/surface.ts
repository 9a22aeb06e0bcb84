// What a build offers to programs and scripts, as lists of facts. A later build may add to them, and drop none.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import ts from 'typescript';
import { commandOf } from './command.js';
import { unpackLab } from './labs.js';

const sorted = (facts: Iterable<string>) => [...new Set(facts)].sort();

export async function runtimeExports(root: string): Promise<string[]> {
  const script = `
    const index = await import(${JSON.stringify(pathToFileURL(join(root, 'dist', 'src', 'index.js')))});
    const list = (module, prefix) => Object.entries(module).flatMap(([name, value]) => [
      prefix + name + ': ' + typeof value,
      ...(name === 'fitting' || name === 'library' ? list(value, name + '.') : []),
    ]);
    console.log(JSON.stringify(list(index, '')));`;
  return sorted(JSON.parse((await execa(process.execPath, ['--input-type=module', '-e', script])).stdout));
}

/** Every declared value and type, with the public members of classes (`.` if static) and of object types. */
export function declaredExports(root: string): string[] {
  const index = join(root, 'dist', 'src', 'index.d.ts');
  const options = { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, strict: true, types: [] };
  const program = ts.createProgram([index], { ...options, lib: ['lib.es2023.d.ts'] });
  const checker = program.getTypeChecker();
  const isOurs = ({ declarations = [] }: ts.Symbol) =>
    declarations.some((node) => !node.getSourceFile().fileName.includes('/node_modules/'));
  const isPublic = ({ valueDeclaration: node }: ts.Symbol) =>
    !node || !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier);
  const members = (type: ts.Type, prefix: string) =>
    checker.getPropertiesOfType(type).flatMap((own) => (isOurs(own) && isPublic(own) ? [prefix + own.name] : []));

  function list(module: ts.Symbol, prefix: string): string[] {
    return checker.getExportsOfModule(module).flatMap((exported) => {
      const name = prefix + exported.name;
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const is = (flag: ts.SymbolFlags) => (symbol.flags & flag) !== 0;
      if (is(ts.SymbolFlags.Module) && isOurs(symbol)) return list(symbol, `${name}.`);
      const isValue = is(ts.SymbolFlags.Value) && !exported.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration);
      return [
        ...(isValue ? [`value ${name}`] : []),
        ...(isValue && is(ts.SymbolFlags.Class) ? members(checker.getTypeOfSymbol(symbol), `value ${name}.`) : []),
        ...(is(ts.SymbolFlags.Type)
          ? [`type ${name}`, ...members(checker.getDeclaredTypeOfSymbol(symbol), `type ${name}#`)]
          : []),
      ];
    });
  }
  return sorted(list(checker.getSymbolAtLocation(program.getSourceFile(index)!)!, ''));
}

/** The entries under a heading of a command's help, each on one line. */
function helpEntries(help: string, heading: string): string[] {
  const section = new RegExp(`^${heading}:\\n((?: .*\\n?)+)`, 'm').exec(help)?.[1] ?? '';
  return section
    .replace(/\n {3,}/g, '  ')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

/** Facts by position and kind, so that an argument may be renamed, or become optional. */
function commandFacts(command: string, help: string): string[] {
  const usage = /^Usage: .*/.exec(help)![0].match(/<.*?>|\[.*?\]/g) ?? [];
  const operands = usage.filter((word) => word !== '[options]' && word !== '[command]');
  const required = operands.filter((word) => word.startsWith('<')).length;
  const counts = Array.from({ length: operands.length - required + 1 }, (_, more) => required + more);
  const flags = helpEntries(help, 'Options').flatMap((entry) => {
    const [names] = entry.split('  ');
    const choices = /\(choices:\s+(.*?)(?:,\s+default|\))/.exec(entry)?.[1].match(/"[^"]*"/g) ?? [];
    return names
      .match(/(?<=^| )--?[\w-]+/g)!
      .flatMap((flag) => [
        /[<[]/.test(names) ? `${flag} VALUE` : flag,
        ...choices.map((choice) => `${flag} ${JSON.parse(choice)}`),
      ]);
  });
  return [
    ...counts.map((count) => command + ' ARGUMENT'.repeat(count)),
    ...(operands.at(-1)?.includes('...') ? [`${command}${' ARGUMENT'.repeat(operands.length)}...`] : []),
    ...flags.map((flag) => `${command} ${flag}`),
  ];
}

export async function commands(root: string): Promise<string[]> {
  const facts: string[] = [];
  for (let paths: string[][] = [[]]; paths.length > 0; ) {
    const helps = await commandOf(root).many(paths.map((path) => [...path, '--help']));
    facts.push(...paths.flatMap((path, index) => commandFacts(['tuneup', ...path].join(' '), helps[index])));
    paths = paths.flatMap((path, index) => {
      const names = helpEntries(helps[index], 'Commands').map((entry) => entry.split(/[ |]/)[0]);
      return names.flatMap((name) => (name === 'help' ? [] : [[...path, name]]));
    });
  }
  return sorted(facts);
}

const isName = (key: string) => /^q\d|_|^t1$|^anharmonicities$|^\*$/.test(key);

/** Targets and variables count as one key, `*`. What is stale, and why, is no part of a document's shape. */
function keysOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => {
    const own = `${path}.${isName(key) ? '*' : key}`;
    if (key === 'stale') return path.endsWith(' ') ? [own] : [];
    return [own, ...keysOf(inner, own)];
  });
}

const DOCUMENTS = {
  finished: [
    'status',
    'resume',
    'run rabi --plan',
    'values show',
    'values history',
    'values history q0.t1',
    'values diff 1',
    'datasets list',
    'datasets refit 1.3',
    'virtual score',
    'doctor --offline',
    'values set q0.t1=5e-5',
  ],
  drifting: ['status', 'drift history'],
};

export async function documentKeys(root: string, scratch: string, release: string): Promise<string[]> {
  const facts: string[] = [];
  for (const name of ['finished', 'drifting'] as const) {
    const lab = unpackLab(name, scratch, release);
    for (const line of DOCUMENTS[name]) {
      facts.push(...keysOf(await commandOf(root).json(lab, line.split(' ')), `${line} `));
    }
  }
  return sorted(facts);
}

/** Every route, with each parameter of its query or body. None of these starts a run. */
const REQUESTS: readonly (readonly [path: string, body?: object])[] = [
  ['/'],
  ['/api/v1/lab'],
  ['/api/v1/status'],
  ['/api/v1/values?revision=2&targets=q0&variables=resonator_frequencies'],
  ['/api/v1/targets'],
  ['/api/v1/targets/q0'],
  ['/api/v1/history?target=q0&variable=t1&limit=5'],
  ['/api/v1/revisions?before=5&limit=3'],
  ['/api/v1/diff?from=1&to=3'],
  ['/api/v1/runs?kind=manual&limit=5'],
  ['/api/v1/runs/run-1'],
  ['/api/v1/fits?run=run-1&target=q0&node=rabi&verdict=accept&limit=5&offset=0'],
  ['/api/v1/fits/1.3.q0.0'],
  ['/api/v1/drift'],
  ['/api/v1/checks?targets=q0&firings=5'],
  ['/api/v1/runs', { graph: 'no-such-graph' }],
  ['/api/v1/runs/run-1/pause', {}],
  ['/api/v1/runs/run-1/resume', {}],
  ['/api/v1/runs/run-1/cancel', {}],
  ['/api/v1/rollback', { revision: 2, expected: 1 }],
  ['/api/v1/rollback', { revision: 2 }],
];

/** The status and keys of each answer, and each metric with its labels. */
export function served(root: string, scratch: string, release: string) {
  return commandOf(root).withDashboard(unpackLab('drifting', scratch, release), async (ask) => {
    const samples = (await (await ask('/metrics')).text()).matchAll(/^(\w+)\{(.*)\}/gm);
    const metrics = [...samples].flatMap(([, name, labels]) =>
      labels.match(/\w+(?==")/g)!.map((label) => `${name}{${label}}`),
    );
    const routes: string[] = [];
    for (const [path, body] of REQUESTS) {
      const answer = await ask(path, body);
      const route = `${body ? 'POST' : 'GET'} ${path.split('?')[0]} ${answer.status}`;
      const text = await answer.text();
      routes.push(route, ...(path === '/' ? [] : keysOf(JSON.parse(text), `${route} `)));
    }
    return { routes: sorted(routes), metrics: sorted(metrics) };
  });
}
