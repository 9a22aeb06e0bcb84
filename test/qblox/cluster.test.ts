import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import type { Backend } from '../../src/backends/backend.js';
import { Bridge } from '../../src/backends/qblox/cluster/bridge.js';
import { Connection } from '../../src/backends/qblox/cluster/connection.js';
import { endpointsOf } from '../../src/backends/qblox/cluster/endpoints.js';
import { collectData, emitQblox, type QbloxJob } from '../../src/backends/qblox/emit/index.js';
import { kind } from '../../src/backends/qblox/index.js';
import { readSetup } from '../../src/backends/qblox/settings.js';
import { virtualHardware } from '../../src/backends/qblox/virtual/virtual-hardware.js';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { designValues, layoutOf } from '../../src/backends/virtual/design.js';
import { InputError } from '../../src/common/errors.js';
import { sum } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import { compile } from '../../src/compiler/compile.js';
import { channelsOf } from '../../src/compiler/points.js';
import type { Program } from '../../src/compiler/program.js';
import { splitSoftwareSweeps } from '../../src/compiler/slice.js';
import { EXPERIMENTS } from '../../src/experiments/index.js';
import { t1 } from '../../src/schedule/library/index.js';
import { PairBench } from '../pairs/pair-bench.js';
import { LIBRARY_CASES, librarySet } from '../support/library-cases.js';
import { INSTALL_TIMEOUT_MS, qbloxPython } from '../support/qblox-python.js';
import { scratchFolder } from '../support/shared.js';
import { HARDWARE, labWith, play } from './support/labs.js';

const scratch = scratchFolder();
const PROGRAM = compile(t1({ qubit: 'q0', delays: [1e-6, 2e-6], shots: 5 }), librarySet());
const NEVER = new AbortController().signal;
const opened: Pick<Backend, 'close'>[] = [];
let python: string;

beforeAll(async () => {
  python = await qbloxPython();
}, INSTALL_TIMEOUT_MS);
afterEach(() => Promise.all(opened.splice(0).map((backend) => backend.close())));

const settingsWith = (settings: object) => ({ hardware: 'hardware.json', address: 'dummy', python, ...settings });

async function open(settings = {}, folder = labWith(scratch)) {
  const backend = await kind.open(settingsWith(settings), folder);
  opened.push(backend);
  return backend;
}

async function expectToLoad(backend: Backend, program: Program) {
  const { data, jobs } = await play(backend, program);
  const expected = [...channelsOf(program)].map(([name, { binMode, binsBySegment }]) => [
    name,
    sum(binsBySegment) * (binMode === 'append' ? program.shots : 1),
  ]);
  expect(
    Object.entries(data)
      .map(([name, { i }]) => [name, i.length])
      .sort(),
  ).toEqual(expected.sort());
  expect(jobs).toBeGreaterThan(0);
}

describe('the dummy cluster', () => {
  test('loads every library schedule', async () => {
    const backend = await open();
    for (const { schedule } of LIBRARY_CASES) {
      for (const program of splitSoftwareSweeps(compile(schedule, librarySet()))) await expectToLoad(backend, program);
    }
  });

  test('loads a program of every experiment', async () => {
    const top = new PairBench(buildTruth(2, { seed: 1 }));
    await top.tuneQubits();
    const backend = await open({}, labWith(scratch, virtualHardware(layoutOf(top.truth), designValues(top.truth))));
    for (const { name, ...experiment } of EXPERIMENTS) {
      const first = top.programs.length;
      await top.run(name, {}, experiment.target === 'pair' ? top.pairs : top.qubits);
      await expectToLoad(backend, splitSoftwareSweeps(top.programs[first])[0]);
    }
  });

  test(
    'passes doctor, with the driver that is installed on first use',
    async () => {
      const findings = await kind.diagnose!(settingsWith({ python: undefined }), labWith(scratch));
      expect(findings).toContainEqual({ check: 'driver', status: 'ok', detail: 'qblox-instruments 1.1.1' });
      expect(findings).toContainEqual({
        check: 'c',
        status: 'warning',
        detail: expect.stringContaining('nothing is measured'),
      });
      expect(findings.filter(({ status }) => status === 'failed')).toEqual([]);
    },
    INSTALL_TIMEOUT_MS,
  );
});

describe('one connection', () => {
  let bridge: Bridge;
  let connection: Connection;
  let compiled: ReturnType<typeof emitQblox>;
  const folder = labWith(scratch);

  beforeAll(async () => {
    writeFileSync(
      join(folder, 'python'),
      `#!/bin/sh\nPYTHONPATH="${packagePath('test', 'qblox', 'support')}" exec "${python}" "$@"\n`,
      { mode: 0o755 },
    );
    const setup = readSetup(settingsWith({ python: './python' }), folder);
    compiled = emitQblox(PROGRAM, setup.hardware);
    bridge = await Bridge.start(setup);
    const oscillators = [
      { name: 'source', driver: 'file_oscillator.FileOscillator', address: join(folder, 'source.txt') },
    ];
    connection = new Connection(bridge, { ...endpointsOf(setup), oscillators }, 60);
  });
  afterAll(() => bridge.close());

  const changed = (change: (job: any) => void): QbloxJob => {
    const job = structuredClone(compiled.jobs[0]);
    change(job);
    return job;
  };

  test('returns the driver’s bins, which become means over the window', async () => {
    const [{ name, binMaps }] = compiled.jobs[0].modules
      .flatMap(({ sequencers }) => sequencers)
      .filter((state) => state.binMaps.length);
    const bins = {
      [name]: {
        [binMaps[0].acquisition]: [
          [200, -100, 0, 5],
          [50, 400, 1, 5],
        ],
      },
    };
    const withSignal = {
      call: (method: string, args: object, seconds: number) =>
        bridge.call(
          method,
          method === 'stand_in' ? { bins, scope: [] } : method === 'connect' ? { clusters: [], oscillators: [] } : args,
          seconds,
        ),
    };
    await connection.greet();
    const endpoints = { clusters: [], oscillators: [], isDummy: true };
    const { q0 } = collectData(compiled, [
      await new Connection(withSignal as any, endpoints, 60).play(compiled.jobs[0], NEVER),
    ]);
    expect([...q0.i, ...q0.q]).toEqual([200, 50, -100, 400].map((total) => total / 800));
  });

  test('sets an external oscillator through its driver', async () => {
    const oscillators = [{ name: 'source', frequency: 4e9, settings: { power: 7, frequency: 4e9 } }];
    await connection.play({ ...compiled.jobs[0], oscillators }, NEVER);
    expect(readFileSync(join(folder, 'source.txt'), 'utf8')).toBe('power 7\nfrequency 4000000000\n');
  });

  test('an assembly failure is not retried, and carries the assembler’s words', async () => {
    const job = changed(({ modules }) =>
      Object.assign(modules[0].sequencers[0].sequence, { program: 'move 1,R64\nstop' }),
    );
    await expect(connection.play(job, NEVER)).rejects.toMatchObject({
      retryable: false,
      message: expect.stringMatching(/c.module1.sequencer0.sequence: .*Assembly failed[\s\S]*(R64|[Rr]egister)/),
    });
  });

  test('a setting that the driver refuses is named', async () => {
    const job = changed(({ modules }) => Object.assign(modules[0].settings, { out0_att: 61 }));
    await expect(connection.play(job, NEVER)).rejects.toMatchObject({
      retryable: false,
      message: expect.stringMatching(/c.module1.out0_att.*61/),
    });
  });

  test('a slot that holds another module is bad input', async () => {
    const job = changed(({ modules }) => Object.assign(modules[0], { slot: 3 }));
    await expect(connection.play(job, NEVER)).rejects.toEqual(
      new InputError('c.module3 is a QCM_RF in the hardware file, but the slot holds a QCM'),
    );
  });
});

describe('a cluster that misbehaves', () => {
  async function faulty(timeout = 60) {
    const folder = labWith(scratch);
    const script = packagePath('test', 'qblox', 'support', 'faulty_cluster.py');
    writeFileSync(join(folder, 'python'), `#!/bin/sh\nexec "${python}" "${script}" "${folder}" "$@"\n`, {
      mode: 0o755,
    });
    const backend = await open({ python: './python', timeout }, folder);
    const events = () => readFileSync(join(folder, 'events'), 'utf8').trim().split('\n');
    const playWith = (fault: string, signal?: AbortSignal) => {
      writeFileSync(join(folder, 'fault'), fault);
      writeFileSync(join(folder, 'events'), '');
      return play(backend, PROGRAM, signal);
    };
    return { playWith, events };
  }
  const RUNNING = 'OKAY;RUNNING;;;;';
  const STOPS = expect.stringMatching(/^stop/);

  test('a crash and a lost connection may be retried, and the retry works', async () => {
    const { playWith } = await faulty();
    await expect(playWith('crash')).rejects.toMatchObject({
      retryable: true,
      message: expect.stringMatching(/status 9[\s\S]*last words/),
    });
    await expect(playWith('disconnect')).rejects.toMatchObject({
      retryable: true,
      message: expect.stringContaining('reset by peer'),
    });
    await expect(playWith('')).resolves.toMatchObject({ jobs: 1 });
  });

  test('a driver that hangs is ended, and stops the sequencers as it goes', async () => {
    const { playWith, events } = await faulty(3);
    await expect(playWith('hang')).rejects.toMatchObject({
      retryable: true,
      message: expect.stringContaining('did not answer "start"'),
    });
    expect(events().at(-1)).toEqual(STOPS);
    expect(() => process.kill(Number(events()[0].split(' ')[1]), 0)).toThrow('ESRCH');
  });

  test('a cancel, and then a job that overruns, each stop the sequencers', async () => {
    const { playWith, events } = await faulty(3);
    const cancel = new AbortController();
    const playing = playWith(RUNNING, cancel.signal);
    while (!events().at(-1)?.startsWith('start')) await Promise.race([sleep(20), playing]);
    cancel.abort(new Error('cancelled by the user'));
    await expect(playing).rejects.toThrow('cancelled by the user');
    expect(events().slice(-2)).toEqual([STOPS, STOPS]);
    await expect(playWith(RUNNING)).rejects.toMatchObject({
      retryable: true,
      message: expect.stringContaining('sequencer0 is RUNNING'),
    });
    expect(events().at(-1)).toEqual(STOPS);
  });

  test('an underflow is not retried, and is told in the driver’s words', async () => {
    const { playWith } = await faulty();
    await expect(playWith('ERROR;STOPPED;;;SEQUENCE_PROCESSOR_RT_EXEC_COMMAND_UNDERFLOW,;')).rejects.toMatchObject({
      retryable: false,
      message: expect.stringContaining('Real-time sequencer part command queue underflow'),
    });
  });

  test('a server that hangs up is a fault that may be retried', async () => {
    let connections = 0;
    const server = createServer((socket) => socket.resetAndDestroy() && connections++).listen(0, '127.0.0.1');
    opened.push({ close: async () => void server.close() });
    await new Promise((ready) => server.once('listening', ready));
    const backend = await open({ address: `127.0.0.1:${(server.address() as AddressInfo).port}` });
    await expect(play(backend, PROGRAM)).rejects.toMatchObject({
      retryable: true,
      message: expect.stringContaining('c: the driver failed to connect'),
    });
    expect(connections).toBeGreaterThan(0);
  });

  test('a Python that is not there is not retried', async () => {
    await expect(play(await open({ python: './absent' }), PROGRAM)).rejects.toMatchObject({
      retryable: false,
      message: expect.stringContaining('absent'),
    });
  });
});

describe('the configuration', () => {
  const twoClusters = {
    ...HARDWARE,
    hardware_description: {
      ...HARDWARE.hardware_description,
      d: { instrument_type: 'Cluster', ref: 'external', ip: 'in.the.file.invalid' },
    },
  };

  test.each([
    [{ address: undefined }, 'address is missing'],
    [{ address: null }, 'address is missing'],
    [{ address: 'one.invalid' }, 'there are 2 clusters'],
    [{ address: { c: 'one.invalid' } }, 'the address of d is missing'],
    [{ address: { c: 'one.invalid', d: 'dummy' } }, 'are written alone'],
    [{ address: 'pnp://any' }, 'expected a host name'],
    [{ oscillators: { sorce: { driver: 'a.B', address: 'x' } } }, 'did you mean "source"'],
    [{ hardware: 'other.json' }, 'other.json: no such file'],
  ])('%j is refused', async (settings, words) => {
    await expect(open(settings, labWith(scratch, twoClusters))).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(words),
    });
  });

  test('an oscillator that nothing can set is named before any connection', async () => {
    const set = librarySet();
    for (const [name, { value }] of Object.entries(set.entriesOf('q0'))) set.set('q1', name, value);
    const program = compile(t1({ qubit: 'q1', delays: [1e-6], shots: 1 }), set);
    await expect(play(await open({ address: 'cluster.invalid', python: './absent' }), program)).rejects.toThrow(
      'needs source at 5 GHz',
    );
  });
});
