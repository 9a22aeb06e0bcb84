// What we emit, judged by tools that we did not write.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { emitQblox, type QbloxJob, sequenceJson } from '../../../src/backends/qblox/emit/index.js';
import type { Hardware } from '../../../src/backends/qblox/hardware/hardware.js';
import { parseHardware } from '../../../src/backends/qblox/hardware/read-hardware.js';
import { virtualHardware } from '../../../src/backends/qblox/virtual/virtual-hardware.js';
import { buildTruth } from '../../../src/backends/virtual/build-truth.js';
import { designValues, layoutOf } from '../../../src/backends/virtual/design.js';
import { generateTable } from '../../../src/backends/virtual/generate-table.js';
import { packagePath } from '../../../src/common/paths.js';
import type { Program } from '../../../src/compiler/program.js';
import { EXPERIMENTS } from '../../../src/experiments/index.js';
import { PairBench } from '../../pairs/pair-bench.js';

import { LIBRARY_CASES, librarySet, NV_CASE, TRANSMON_CASES, TRANSMON_ELEMENT } from '../../support/library-cases.js';
import { INSTALL_TIMEOUT_MS, qbloxPython } from '../../support/qblox-python.js';
import { FEATURE_CASES, NV_RACK } from './feature-cases.js';
import { programOf, rack, rackFile } from './rack.js';

const folder = mkdtempSync(join(tmpdir(), 'tuneup-vendor-'));
const jobs: Record<string, QbloxJob> = {};
let results: any;

/** Each sequence goes as the text that `tuneup compile` writes. */
const asFile = (key: string, value: any) => (key === 'sequence' ? sequenceJson(value) : value);

function add(name: string, program: Program, hardware: Hardware) {
  for (const [index, job] of emitQblox({ ...program, shots: 2 }, hardware).jobs.entries())
    jobs[`${name}: ${index}`] = job;
}

/** The first program of each node of the bring-up, and then of each experiment that it leaves out. */
async function addExperiments() {
  const qubits = generateTable(2, 1).qubits.map((row, index) => ({ ...row, frequency: 5e9 - index * 110e6 }));
  const table = { name: 'pair', qubits, couplings: [{ qubits: ['q0', 'q1'] as [string, string], strength: 2e6 }] };
  const bench = new PairBench(buildTruth(table, { seed: 4 }));
  const layout = layoutOf(bench.truth);
  const hardware = parseHardware(virtualHardware(layout, designValues(bench.truth)), 'virtual');
  await bench.walk();
  for (const { name, target } of EXPERIMENTS) {
    if (bench.analyses.some(({ experiment }) => experiment === name)) continue;
    await bench.run(name, {}, target === 'pair' ? bench.pairs : bench.qubits);
  }
  const played = bench.store.runs
    .list()
    .toReversed()
    .flatMap(({ id }) => bench.store.jobs.list({ run: id }));
  for (const [index, { run, node, experiment }] of played.entries()) {
    const isFirst = !played.slice(0, index).some((other) => other.run === run && other.node === node);
    if (isFirst) add(`${experiment}: ${node}`, bench.programs[index], hardware);
  }
}

beforeAll(async () => {
  for (const example of LIBRARY_CASES) {
    add(example.quantify, programOf(example.schedule, librarySet()), example === NV_CASE ? NV_RACK : rack());
  }
  for (const [name, { program, hardware }] of Object.entries(FEATURE_CASES)) add(name, program, hardware);
  await addExperiments();
  const spoilt = JSON.stringify(jobs['a sweep that is only just slow enough to loop: 0']);
  jobs['bad operand: 0'] = JSON.parse(spoilt.replace('set_mrk 1', 'set_mrk 16'));
  jobs['underflow: 0'] = JSON.parse(spoilt.replace('play 0,1,140', 'play 0,1,40'));

  const cases = TRANSMON_CASES.map(({ schedule, ...call }) => ({ ...call, job: jobs[`${call.quantify}: 0`] }));
  writeFileSync(
    join(folder, 'request.json'),
    JSON.stringify({ jobs, cases, element: TRANSMON_ELEMENT, hardware: rackFile() }, asFile),
  );
  const script = packagePath('test', 'qblox', 'emit', 'vendor_tools.py');
  await execa(await qbloxPython(), [script, 'request.json', 'result.json'], { cwd: folder, timeout: 400_000 });
  results = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));
}, INSTALL_TIMEOUT_MS);

afterAll(() => rmSync(folder, { recursive: true }));

describe('the driver and assembler accept it, and q1simulator plays two shots with no error flag', () => {
  const names = [
    ...LIBRARY_CASES.map(({ quantify }) => quantify),
    ...Object.keys(FEATURE_CASES),
    ...EXPERIMENTS.map(({ name }) => name),
  ];
  test.each(names)('%s', (name) => {
    const runs = Object.keys(jobs).filter((key) => key.startsWith(`${name}: `));
    expect(runs.length).toBeGreaterThan(0);
    for (const { rejection, sequencers } of runs.map((key) => results.runs[key])) {
      expect(rejection).toBeNull();
      expect(sequencers.length).toBeGreaterThan(0);
      for (const sequencer of sequencers) expect(sequencer).toEqual({ state: 'STOPPED', flags: [] });
    }
  });

  test('while both tools do catch a spoilt program', () => {
    expect(results.runs['bad operand: 0'].rejection).toMatch(/Assembly failed/);
    expect(results.runs['underflow: 0'].sequencers[0].flags).toEqual(['SEQUENCE_PROCESSOR_RT_EXEC_COMMAND_UNDERFLOW']);
  });
});

describe('in q1simulator it plays what quantify-scheduler’s program plays', () => {
  test.each(TRANSMON_CASES.map(({ quantify }) => quantify))('%s', (name) => {
    const { ours, theirs, difference, peak } = results.comparisons[name];
    expect(ours).toEqual(theirs);
    expect(peak).toBeGreaterThan(0.05);
    expect(difference).toBeLessThan(1e-3);
    for (const { switches } of ours) expect(switches).toHaveLength(1);
    expect(ours.at(-1).windows.length).toBeGreaterThanOrEqual(2);
  });
});
