import { createRequire } from 'node:module';
import { readText } from '../../common/text-file.js';

export const isTypeScript = (path: string): boolean => /\.m?ts$/.test(path);

/** A lab's TypeScript file as the JavaScript that runs, with its source map. */
export function transpile(path: string): { code: string; map?: string } {
  const { transformSync } = createRequire(import.meta.url)('@swc/core') as typeof import('@swc/core');
  const jsc = { parser: { syntax: 'typescript' }, target: 'es2022' } as const;
  return transformSync(readText(path), { filename: path, swcrc: false, sourceMaps: true, jsc });
}
