#!/usr/bin/env node
import { existsSync } from 'node:fs';

const entry = new URL('../dist/src/cli/main.js', import.meta.url);
if (!existsSync(entry)) {
  console.error('Tuneup is not built yet. Run `npm install && npm run build` first.');
  process.exit(1);
}
const { main } = await import(entry.href);
await main(process.argv.slice(2));
