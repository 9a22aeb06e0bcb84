// Node's module hooks for a lab's own code. They run on a thread of their own.
import { existsSync, readFileSync } from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { readText } from '../../common/text-file.js';

const PROVIDED = ['qubit-tuneup', 'zod'];

export const resolve: ResolveHook = (specifier, context, next) => {
  const { parentURL = '' } = context;
  // One copy of each, so that classes and schemas are the ones that the engine knows.
  if (PROVIDED.includes(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const isSourceOfImport =
    /\.m?ts$/.test(parentURL) && /^\..*\.m?js$/.test(specifier) && !existsSync(new URL(specifier, parentURL));
  return next(isSourceOfImport ? specifier.replace(/js$/, 'ts') : specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  if (!url.startsWith('file:') || url.includes('/node_modules/')) return next(url, context);
  const path = fileURLToPath(url);
  if (/\.m?ts$/.test(path)) {
    const { transform } = await import('@swc/core');
    const jsc = { parser: { syntax: 'typescript' }, target: 'es2022' } as const;
    const { code } = await transform(readText(path), { filename: path, swcrc: false, jsc });
    return { format: 'module', source: code, shortCircuit: true };
  }
  // A lab folder has no package.json to say that its .js files are ES modules.
  const isModule = path.endsWith('.js') && /^(import|export)\s/m.test(readFileSync(path, 'utf8'));
  return next(url, isModule ? { ...context, format: 'module' } : context);
};
