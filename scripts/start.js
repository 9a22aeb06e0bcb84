// `npm start`: brings up a five-qubit virtual chip in ./lab, or goes on with the run that was stopped there.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { root } from './stamp.js';

const { main } = await import(pathToFileURL(join(root, 'dist', 'src', 'cli', 'main.js')).href);

process.chdir(root);
if (!existsSync(join('lab', 'tuneup.json'))) await main(['init', 'lab', '--virtual', '5']);
// Asking again for what an open run does resumes that run.
if (!process.exitCode) await main(['run', '--lab', 'lab', ...process.argv.slice(2)]);
console.error('\nIn this clone, type "node bin/tuneup.js" for "tuneup". "npm start" also resumes a stopped run.');
