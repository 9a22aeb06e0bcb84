// Runs the named benchmarks, or all of them.
import { readdirSync } from 'node:fs';
import { unknownName } from '../src/common/suggest.js';

const SUFFIX = '.bench.ts';
const known = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const asked = process.argv.slice(2);

const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(unknownName('benchmark', unknown, known));
  process.exit(2);
}
for (const name of asked.length ? asked : known) {
  console.log(`\n## ${name}\n`);
  const benchmark: { default: () => Promise<void> } = await import(`./${name}${SUFFIX}`);
  await benchmark.default();
}
