// Runs many command lines in one process, which saves a start-up for each. Arguments: bin/tuneup.js, and a JSON file of
// command lines, which is overwritten with their results.
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

const [node, , bin, file] = process.argv;
const results = [];
process.stdout.setMaxListeners(0);
process.stderr.setMaxListeners(0);
for (const args of JSON.parse(readFileSync(file, 'utf8'))) {
  const printed = { stdout: '', stderr: '' };
  for (const stream of Object.keys(printed)) {
    process[stream].write = (text) => {
      printed[stream] += text;
      return true;
    };
  }
  process.argv = [node, bin, ...args];
  await import(`${pathToFileURL(bin)}?${results.length}`);
  results.push({ ...printed, exitCode: process.exitCode ?? 0 });
  process.exitCode = 0;
}
writeFileSync(file, JSON.stringify(results));
