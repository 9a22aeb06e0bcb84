// Node's module hooks for a lab's own code. They run on a thread of their own.
import { existsSync, readFileSync } from 'node:fs';
import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { packagePath } from '../../common/paths.js';
import { isTypeScript, transpile } from './typescript.js';

const PROVIDED = ['qubit-tuneup', 'zod'];
const ENGINE = pathToFileURL(packagePath('dist/')).href;

const isLabCode = (url: string): boolean =>
  url.startsWith('file:') && !url.includes('/node_modules/') && !url.startsWith(ENGINE);

export const resolve: ResolveHook = async (specifier, context, next) => {
  const [parent, query = ''] = (context.parentURL ?? '').split('?');
  // One copy of each, so that classes and schemas are the ones that the engine knows.
  if (PROVIDED.includes(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const isSourceOfImport =
    isTypeScript(parent) && /^\..*\.m?js$/.test(specifier) && !existsSync(new URL(specifier, parent));
  const found = await next(isSourceOfImport ? specifier.replace(/js$/, 'ts') : specifier, context);
  // When a module is loaded anew, so are the lab's files that it imports.
  return query.startsWith('reload=') && isLabCode(found.url) ? { ...found, url: `${found.url}?${query}` } : found;
};

export const load: LoadHook = async (url, context, next) => {
  if (!isLabCode(url)) return next(url, context);
  const path = fileURLToPath(url);
  if (isTypeScript(path)) return { format: 'module', source: transpile(path).code, shortCircuit: true };
  // A lab folder has no package.json to say that its .js files are ES modules.
  const isModule = path.endsWith('.js') && /^(import|export)\s/m.test(readFileSync(path, 'utf8'));
  return next(url, isModule ? { ...context, format: 'module' } : context);
};
