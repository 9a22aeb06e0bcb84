import { expect, test } from '@jest/globals';
import { z } from 'zod';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { range, sum } from '../../src/common/numbers.js';
import { channelsOf } from '../../src/compiler/points.js';
import type { Program } from '../../src/compiler/program.js';
import { runStep } from '../../src/engine/steps/run-step.js';
import { accept, defineExperiment, rescan } from '../../src/experiments/experiment.js';
import { measure, x } from '../../src/operations/gates.js';
import { idle } from '../../src/operations/pulses.js';

const qubits = ['q0', 'q1'];
const frequencies = { xy_pulse_frequencies: 5e9, readout_frequencies: 7e9 };
const options = z.object({
  points: z.int().default(3),
  shots: z.int().default(10),
  software: z.boolean().default(false),
});

/** Runs an experiment on a backend that answers each bin with its own number. */
async function run(analyse, perTarget = {}, details = {}) {
  const experiment = defineExperiment({
    name: 'probe',
    reads: [],
    writes: ['t1', 'x180_pulse_amplitudes'],
    mostRounds: 3,
    options,
    schedule: (qubit, _values, { points, shots, software }) => ({
      name: 'probe',
      shots,
      sections: [
        {
          sweep: [{ parameters: { k: range(points) }, time: software ? 'software' : 'hardware' }],
          body: [idle(1e-3), x(qubit), measure(qubit)],
        },
      ],
    }),
    analyse,
    ...details,
  });
  const step = {
    targets: qubits.map((name) => ({ name, options: perTarget[name] ?? {} })),
    set: CalibrationSet.of({ q0: frequencies, q1: frequencies }).toData(),
    layout: { qubits, couplings: [], feedlines: [qubits] },
    capabilities: { feedback: false, trace: false },
    accuracy: { t1: { relative: 0.15 } },
  };
  const jobs: { targets: readonly string[]; program: Program }[] = [];
  const result = await runStep(experiment, step, async (index, program, targets) => {
    jobs[index] = { targets, program };
    const bins = [...channelsOf(program)].map(([channel, { binsBySegment }]) => {
      const i = Float64Array.from(range(sum(binsBySegment)));
      return [channel, { i, q: i }];
    });
    return Object.fromEntries(bins);
  });
  return { ...result, jobs };
}

const good = () => accept({ t1: { value: 1e-4, error: 1e-6 } });

test('rounds share their values until a trial value changes', async () => {
  const shared: boolean[][] = [];
  await run((_readings, values, _options, { earlier }) => {
    if (values.target === 'q0') shared.push(earlier.map((round) => round.values === values));
    return rescan('again', {}, { overlay: earlier.length === 1 ? { t1: 2e-5 } : {} });
  });
  expect(shared).toEqual([[], [true], [false, false]]);
});

test('targets with different sweeps share one job, and each reads its own bins', async () => {
  const seen = {};
  const record = (readings, values) => {
    seen[values.target] = readings.trace('k').i;
    return good();
  };
  const { jobs } = await run(record, { q1: { points: 5 } });
  expect(jobs.map(({ targets }) => targets)).toEqual([qubits]);
  expect(seen).toEqual({ q0: [0, 1, 2], q1: [0, 1, 2, 3, 4] });
});

test('they get a job each when sharing would take longer', async () => {
  const { jobs } = await run(good, { q0: { points: 300 }, q1: { shots: 1000 } });
  expect(jobs.map(({ targets }) => targets).sort()).toEqual([['q0'], ['q1']]);
});

test('a sweep in software time is a job for each value', async () => {
  const { analyses } = await run(good, { q0: { software: true } });
  expect(analyses.map(({ jobs }) => jobs.length)).toEqual([3, 1]);
});

test('only the target that asks is measured again, within the bound', async () => {
  const { jobs, outcomes } = await run((_, { target }) => (target === 'q0' ? good() : rescan('too faint', {})));
  expect(jobs.map(({ targets }) => targets)).toEqual([qubits, ['q1'], ['q1']]);
  expect(outcomes).toMatchObject({ q0: { status: 'accepted' }, q1: { reason: 'too faint (after 3 scans)' } });
});

test('a trial value is played for its target alone, and is not committed', async () => {
  const { jobs, outcomes } = await run((_, { target }, __, { earlier }) =>
    earlier.length ? good() : rescan('again', {}, { overlay: target === 'q1' ? { x180_pulse_amplitudes: 0.7 } : {} }),
  );
  const drives = jobs[1].program.segments[0].events.filter(
    (event) => event.kind === 'pulse' && event.port.endsWith(':mw'),
  );
  expect(drives).toMatchObject([{ amplitude: 0.3 }, { amplitude: 0.7 }]);
  expect(outcomes.q1).toEqual({ status: 'accepted', values: { t1: { value: 1e-4, error: 1e-6 } }, metrics: {} });
});

test.each([
  [() => accept({ x180_pulse_amplitudes: { value: 1.2 } }), /outside the range/],
  [() => accept({ t1: { value: Number.NaN } }), /not finite/],
  [() => accept({ t1: { value: 1e-4, error: Number.NaN } }), /its error is NaN/],
  [() => accept({ t2_echo: { value: 1e-4 } }), /does not list it under "writes"/],
  [() => JSON.parse('{'), /the analysis failed/],
  [() => rescan('again', {}, { overlay: { x180_pulse_amplitudes: 2 } }), /cannot be played/],
])('a bad analysis refuses its own target only (%#)', async (bad, reason) => {
  const { outcomes } = await run((_, { target }) => (target === 'q0' ? bad() : good()));
  expect(outcomes).toMatchObject({
    q0: { status: 'refused', reason: expect.stringMatching(reason) },
    q1: { status: 'accepted' },
  });
});

test('an experiment that the backend cannot play takes no job', async () => {
  const { jobs, outcomes } = await run(good, {}, { needs: ['trace'] });
  expect(jobs).toEqual([]);
  expect(outcomes.q0).toEqual({ status: 'refused', reason: 'the backend has no trace capability' });
});

test('an unknown option is bad input', async () => {
  await expect(run(good, { q1: { pionts: 4 } })).rejects.toThrow(/options of probe on q1: .*pionts/);
});
