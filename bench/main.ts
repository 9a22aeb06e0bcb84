// Runs the named benchmarks, or all of them. Words that follow the names go to the last one, if it takes any.
import { readdirSync } from 'node:fs';
import { InputError } from '../src/common/errors.js';
import { unknownName } from '../src/common/suggest.js';

const SUFFIX = '.bench.ts';
const known = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const words = process.argv.slice(2);
const count = [...words, ''].findIndex((word) => !known.includes(word));
const [asked, rest] = [words.slice(0, count), words.slice(count)];

const load = async (name: string): Promise<(words: readonly string[]) => Promise<void>> =>
  (await import(`./${name}${SUFFIX}`)).default;

try {
  if (rest.length && (count === 0 || (await load(asked[count - 1])).length === 0)) {
    throw new InputError(unknownName('benchmark', rest[0], known));
  }
  for (const name of count ? asked : known) {
    console.log(`\n## ${name}\n`);
    await (await load(name))(name === asked.at(-1) ? rest : []);
  }
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exit(2);
}
