// A lab module: the virtual chip in real time, with a note of when each job held the instrument.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BackendKind } from '../../src/backends/backend.js';
import { kind as virtual } from '../../src/backends/virtual/index.js';

export const STOPWATCH_FILE = 'stopwatch.jsonl';

export const backends: BackendKind[] = [
  {
    kind: 'stopwatch',
    async open(_settings, labFolder) {
      const chip = await virtual.open({ realTime: true }, labFolder);
      return {
        describe: () => chip.describe(),
        close: () => chip.close(),
        async execute(job, signal) {
          const start = Date.now();
          const result = await chip.execute(job, signal);
          const line = { start, end: Date.now(), busy: 1000 * result.instrumentSeconds };
          appendFileSync(join(labFolder, STOPWATCH_FILE), `${JSON.stringify(line)}\n`);
          return result;
        },
      };
    },
  },
];
