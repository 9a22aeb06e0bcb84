// From a schedule to Q1ASM, warm, beside quantify-scheduler and qblox-scheduler. All times are processor time.
// It times the built package, because tsx adds a call to every closure.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { compileForQblox, type QbloxProgram } from '../dist/src/backends/qblox/emit/index.js';
import { parseHardware } from '../dist/src/backends/qblox/hardware/read-hardware.js';
import { table } from '../src/cli/table.js';
import { range } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { pythonEnvironment } from '../src/common/python.js';
import { qbloxPython } from '../test/support/qblox-python.js';
import { CASES, type Case, HARDWARE_FILE, QUBITS, RAMSEY, randomGates, SET, scheduleOf } from './compile/cases.js';

const hardware = parseHardware(HARDWARE_FILE, 'the benchmark’s hardware');
const compiled = (example: Case): QbloxProgram => compileForQblox(scheduleOf(example), SET, hardware);

const BATCH_SECONDS = 0.25;
const [WARM_UP_BATCHES, BATCHES] = [12, 7];

/** The median over batches of the time for one, garbage collection included. As for the peers, building the schedule is not. */
function warmSeconds(example: Case): number {
  const schedule = scheduleOf(example);
  const batches = range(WARM_UP_BATCHES + BATCHES).map(() => {
    const start = process.cpuUsage();
    for (let runs = 1; ; runs++) {
      compileForQblox(schedule, SET, hardware);
      const { user, system } = process.cpuUsage(start);
      if ((user + system) / 1e6 >= BATCH_SECONDS) return (user + system) / 1e6 / runs;
    }
  });
  return batches.slice(WARM_UP_BATCHES).sort((a, b) => a - b)[BATCHES >> 1];
}

async function peerSeconds(python: string, script: string): Promise<Record<string, number>> {
  const folder = mkdtempSync(join(tmpdir(), 'tuneup-compile-'));
  try {
    writeFileSync(
      join(folder, 'request.json'),
      JSON.stringify({ cases: CASES, qubits: QUBITS, hardware: HARDWARE_FILE }),
    );
    await execa(python, ['-B', packagePath('bench', 'compile', script), 'request.json', 'result.json'], {
      cwd: folder,
    });
    return JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const milliseconds = (seconds: number): string => `${Number((seconds * 1e3).toPrecision(3))} ms`;

export default async function (): Promise<void> {
  // The JavaScript engine's own optimising counts as processor time, and is not over after the first case.
  for (const example of CASES) warmSeconds(example);
  const ours = CASES.map(warmSeconds);
  const [few, many] = [1000, 10_000].map((count) => warmSeconds(randomGates(count)));
  const quantify = await peerSeconds(await qbloxPython(), 'with_quantify.py');
  const successor = await peerSeconds(await pythonEnvironment(['qblox-scheduler==1.0.1']), 'with_qblox_scheduler.py');
  const rows = CASES.map(({ name }, index) => [
    name,
    milliseconds(ours[index]),
    ...[quantify[name], successor[name]].flatMap((peer) => [milliseconds(peer), `${(peer / ours[index]).toFixed(0)}×`]),
  ]);
  console.log(
    table(['case', 'Tuneup', 'quantify-scheduler 0.28.1', 'bar: 30×', 'qblox-scheduler 1.0.1', 'bar: 10×'], rows),
  );

  const sequencers = compiled(RAMSEY).jobs.flatMap(({ modules }) => modules.flatMap((module) => module.sequencers));
  const longest = Math.max(...sequencers.map(({ sequence }) => sequence.program.trimEnd().split('\n').length));
  console.log(`\n${RAMSEY.name}: ${longest} instructions in the longest program (bar: under 100)`);
  console.log(`10,000 gates take ${milliseconds(many)}, ${(many / few).toFixed(1)} times as long as 1,000 (bar: 12)`);
}
