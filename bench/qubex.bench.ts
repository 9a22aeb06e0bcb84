// One qubit brought up on Qubex, a simulator that this project did not write, behind the process backend.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { z } from 'zod';
import { ProcessBackend } from '../src/backends/process/process-backend.js';
import { processSettingsSchema } from '../src/backends/process/settings.js';
import { packagePath } from '../src/common/paths.js';
import { pythonEnvironment } from '../src/common/python.js';
import type { Graph } from '../src/engine/graphs/graph.js';
import { sampleEnvelope } from '../src/operations/waveform.js';
import { judgeValues, type Truth } from '../test/support/wrong-values.js';
import { BackendLab } from './second-model/backend-lab.js';
import { describeValue } from './second-model/describe.js';

const ADAPTER = packagePath('bench', 'qubex', 'adapter.py');
const DESIGN = { q0: { xy_pulse_frequencies: 5e9, readout_frequencies: 7e9 } };
/** QuTiP compiles C++ on its first use. */
const PATIENCE_SECONDS = 600;

async function truthFor(python: string, pulseSeconds: number): Promise<Truth> {
  const { i, q } = sampleEnvelope({ shape: 'gaussian', drag: 1 }, Math.round(pulseSeconds * 1e9));
  const { stdout } = await execa(python, [ADAPTER, '--truth'], { input: JSON.stringify({ i: [...i], q: [...q] }) });
  return { truth: z.record(z.string(), z.number()).parse(JSON.parse(stdout)) };
}

export default async function qubex(): Promise<void> {
  const python = await pythonEnvironment(['qubex-simulator==1.5.0rc4']);
  // Threads only slow down matrices this small.
  process.env.OMP_NUM_THREADS ??= '1';
  const folder = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
  const settings = { command: [python, ADAPTER], startTimeout: PATIENCE_SECONDS, jobTimeout: PATIENCE_SECONDS };
  const backend = new ProcessBackend(processSettingsSchema.parse(settings), folder);
  const lab = new BackendLab(backend, DESIGN);
  const graph = lab.catalog.graphs.get('bring-up') as Graph;
  const { q0: verdict } = await lab.run(graph).finally(async () => {
    await backend.close();
    rmSync(folder, { recursive: true });
  });

  const { set } = lab;
  const truth = await truthFor(python, set.get('q0', 'xy_pulse_durations') as number);
  console.log(`q0 ${verdict.status} in ${lab.describeSpending()}`);
  for (const { node, reason } of lab.outcomes) if (reason) console.log(`  ${node} refused: ${reason}`);
  const values = judgeValues(set.entriesOf('q0'), truth, verdict.status === 'calibrated');
  for (const value of values) console.log(`  ${describeValue(value)}`);
  console.log(`${values.filter(({ wrong }) => wrong).length} of ${values.length} values are wrong`);
}
