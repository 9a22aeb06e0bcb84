import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { z } from 'zod';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { range } from '../../src/common/numbers.js';
import { fromArrays, indexSchema, toArrays } from '../../src/datasets/arrays.js';
import { type Dataset, datasetOf } from '../../src/datasets/dataset.js';
import { Readings } from '../../src/datasets/readings.js';
import { channelLengths } from '../../src/engine/steps/job-facts.js';
import { runStep } from '../../src/engine/steps/run-step.js';
import { accept, defineExperiment } from '../../src/experiments/experiment.js';
import { measure, rxy, rz } from '../../src/operations/gates.js';
import { idle, setFrequency } from '../../src/operations/pulses.js';
import { loop, over } from '../../src/schedule/schedule.js';
import { packLabels, unpackLabels } from '../../src/store/labels.js';

/** Plays some sections on a backend that gives each value a number of its own. Returns the dataset, and its stored copy. */
async function play(sections, analyse: any = () => accept({})) {
  let [count, played, labels] = [0, undefined as Dataset | undefined, undefined as any];
  const jobs: any[] = [];
  const experiment = defineExperiment({
    name: 'probe',
    writes: ['t1'],
    options: z.object({}),
    schedule: () => ({ name: 'probe', shots: 3, sections }),
    analyse(readings) {
      played = readings.dataset;
      return analyse();
    },
  });
  const step = {
    targets: [{ name: 'q0', options: {} }],
    set: CalibrationSet.of({ q0: { xy_pulse_frequencies: 5e9, readout_frequencies: 7e9 } }).toData(),
    layout: { qubits: ['q0'], couplings: [], feedlines: [] },
    capabilities: { feedback: false, trace: true },
    accuracy: {},
  };
  const { outcomes } = await runStep(experiment, step, async (job, program, _, completed) => {
    if (completed) labels = unpackLabels(packLabels(completed).buffer as ArrayBuffer).labels[0];
    const next = (length) => Float64Array.from(range(length), () => count++);
    jobs[job] = Object.fromEntries(channelLengths(program).map(([name, n]) => [name, { i: next(n), q: next(n) }]));
    return jobs[job];
  });
  return { outcome: outcomes.q0, dataset: played as Dataset, stored: labels && datasetOf(labels, jobs) };
}

test('a parameter has the unit that its name, its use or the schedule gives, and times are those played', async () => {
  const swept = { wait: [10.4e-9, 20.6e-9], half: [1e-7, 2e-7], tone: [1e9, 2e9], turn: [0, 1], z: [0, 1], n: [1, 2] };
  const { dataset } = await play([
    {
      sweep: over({ ...swept, 'q0.t2_echo': [1e-5, 2e-5], length: [40.2e-9, 48e-9] }),
      units: { half: 's' },
      overlay: { xy_pulse_durations: 'length' },
      body: [
        ...[idle('wait'), idle('half / 2'), setFrequency('q0.01', 'tone')],
        ...[loop('n', rxy('q0', 'turn')), rz('q0', 'z'), measure('q0')],
      ],
    },
  ]);
  const units = dataset.sections[0].axes[0].coordinates.map(({ name, unit }) => `${name} ${unit}`);
  expect(units).toEqual(['wait s', 'half s', 'tone Hz', 'turn rad', 'z rad', 'n none', 'q0.t2_echo s', 'length s']);
  const readings = new Readings(dataset);
  expect([readings.axis('wait'), readings.swept('length')]).toEqual([
    [10e-9, 21e-9],
    [40e-9, 48e-9],
  ]);
  const { outcome } = await play([{ sweep: over(swept), units: { hlaf: 's' }, body: [measure('q0')] }]);
  expect(outcome).toMatchObject({ reason: expect.stringMatching(/units: .*"hlaf"/) });
});

test('a value lies in its array where its coordinates say', async () => {
  const { dataset } = await play([
    { sweep: over({ a: [1, 2] }, { b: [5, 6, 7] }), body: [measure('q0', { binMode: 'append' })] },
  ]);
  const i = toArrays(dataset).arrays.find(({ name }) => name === 'i')!;
  expect(i.dimensions).toEqual(['a', 'b', 'shot']);
  // The backend counted through the six points of one shot, and then of the next.
  expect([...i.values].slice(0, 7)).toEqual([0, 6, 12, 1, 7, 13, 2]);
});

const ACQUISITIONS = {
  mean: [measure('q0')],
  twice: [measure('q0'), measure('q0')],
  shots: [measure('q0', { channel: 'single/shots', binMode: 'append' })],
  two: [measure('q0'), measure('q0', { channel: 'other' })],
  uneven: [loop('i', measure('q0'))],
  none: [idle(1e-6)],
};

const anySection = fc
  .record({
    name: fc.option(fc.constantFrom('up', 'a b'), { nil: undefined }),
    lengths: fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 3 }),
    start: fc.integer({ min: 1, max: 2 }),
    isSoftware: fc.boolean(),
    kind: fc.constantFrom(...Object.keys(ACQUISITIONS)),
  })
  .map(({ name, lengths, start, isSoftware, kind }) => ({
    name,
    // These names are also those of the arrays that Tuneup adds.
    sweep: lengths.map((length, axis) => ({
      parameters: {
        [['i', 'shot', 'section'][axis]]: range(length).map((k) => k + start),
        [`k${axis}`]: range(length),
      },
      time: isSoftware && axis === 0 ? 'software' : 'hardware',
    })),
    body: ACQUISITIONS[kind],
  }));

test('any dataset comes back whole from the store, and from its arrays', async () => {
  const withRepeats = fc
    .array(anySection, { minLength: 1, maxLength: 3 })
    .map((sections) => [...sections, sections[0]]);
  await fc.assert(
    fc.asyncProperty(withRepeats, async (sections) => {
      const { dataset, stored } = await play(sections);
      expect(JSON.stringify(stored)).toBe(JSON.stringify(dataset));
      const { arrays, index } = toArrays(dataset);
      const byName = new Map(arrays.map((array) => [array.name, array]));
      for (const { name, dimensions, values } of arrays) {
        expect(name).toMatch(/^[\w.-]+$/);
        expect(new Set(dimensions).size).toBe(dimensions.length);
        expect(dimensions.reduce((size, own) => size * byName.get(own)!.values.length, 1)).toBe(values.length);
      }
      expect(fromArrays(indexSchema.parse(index), (name) => byName.get(name)!)).toEqual(dataset);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test.each([
  [() => undefined, 'expected the result of accept, rescan or refuse'],
  [async () => accept({}), 'expected the result of accept, rescan or refuse'],
  [() => accept({ t1: 5e-5 as any }), 'values.t1: expected { value, error }'],
])("what a lab's analysis returns is checked", async (analyse, message) => {
  await expect(play([{ body: [measure('q0')] }], analyse)).rejects.toThrow(message);
});
