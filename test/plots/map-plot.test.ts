import { expect, test } from '@jest/globals';
import { z } from 'zod';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { geomspace, range, sum } from '../../src/common/numbers.js';
import { channelsOf } from '../../src/compiler/points.js';
import { runStep } from '../../src/engine/steps/run-step.js';
import { accept, defineExperiment, refuse } from '../../src/experiments/experiment.js';
import { measure } from '../../src/operations/gates.js';
import { idle } from '../../src/operations/pulses.js';
import { mapPlot } from '../../src/plots/map-plot.js';
import { over } from '../../src/schedule/schedule.js';

const wait = [1e-6, 2e-6, 4e-6];
const tone = [7e9, 7.1e9];
const grid = over({ readout_frequencies: tone }, { wait });

/** The analysis of a lab's own experiment, on a backend that answers each bin with its own number, in Q. */
async function analysed(sweep, analyse, body = [idle('wait'), measure('q0')]) {
  const schedule = () => ({ name: 'own', shots: 1, sections: [{ sweep, body }] });
  const experiment = defineExperiment({ name: 'own', writes: [], options: z.object({}), schedule, analyse });
  const step = {
    targets: [{ name: 'q0', options: {} }],
    set: CalibrationSet.of({ q0: { xy_pulse_frequencies: 5e9, readout_frequencies: 7e9 } }).toData(),
    layout: { qubits: ['q0'], couplings: [], feedlines: [['q0']] },
    capabilities: { feedback: false, trace: false },
    accuracy: {},
  };
  const { analyses } = await runStep(experiment, step, async (_, program) => {
    const [[channel, { binsBySegment }]] = channelsOf(program);
    const q = Float64Array.from(range(sum(binsBySegment)));
    return { [channel]: { i: q.map(() => 0), q } };
  });
  return analyses[0];
}
const mapped = (sweep, options, body) =>
  analysed(sweep, (readings) => accept({}, { plots: [mapPlot(readings, options)] }), body);

test('a scan of two axes whose analysis draws nothing is drawn as a map, with its units', async () => {
  for (const verdict of [accept({}), refuse('no')]) {
    const { plots } = await analysed(grid, () => verdict);
    expect(plots).toMatchObject([
      {
        x: { label: 'wait', unit: 's' },
        y: { label: 'readout_frequencies', unit: 'Hz' },
        map: {
          x: wait,
          y: tone,
          z: [
            [0, 1, 2],
            [3, 4, 5],
          ],
        },
      },
    ]);
  }
});

test('no map is added to an analysis’s own plot, to a scan of one axis, or to several bins a point', async () => {
  const plots = [{ title: 'own', x: { label: '', unit: 's' }, y: { label: '', unit: 's' }, series: [] }];
  expect((await analysed(grid, () => accept({}, { plots }))).plots).toEqual(plots);
  expect((await analysed(over({ one: [1] }, { wait }), () => accept({}))).plots).toEqual([]);
  expect((await analysed(grid, () => accept({}), [measure('q0'), measure('q0')])).plots).toEqual([]);
});

test('the axes and the signal can be chosen', async () => {
  const population = { label: 'Population', unit: 'none', values: [0, 0.1, 0.2, 0.3, 0.4, 0.5] };
  const { plots } = await mapped(grid, { x: 'readout_frequencies', z: population });
  expect(plots[0].map).toEqual({
    label: 'Population',
    unit: 'none',
    x: tone,
    y: wait,
    z: [
      [0, 0.3],
      [0.1, 0.4],
      [0.2, 0.5],
    ],
  });
});

test('a third axis is averaged over, and the label says so', async () => {
  const { plots } = await mapped([...over({ repeat: [0, 1] }), ...grid]);
  expect(plots[0].map).toMatchObject({
    label: 'Signal, mean over repeat',
    z: [
      [3, 4, 5],
      [6, 7, 8],
    ],
  });
});

test('only a sweep in even ratios gets a log axis', async () => {
  const { plots } = await mapped(over({ even: [1, 2, 3, 4, 5] }, { wait: geomspace(1e-7, 1e-5, 5) }));
  expect([plots[0].x.log, plots[0].y.log]).toEqual([true, false]);
});

test.each([
  [over({ wait }), {}, /needs two axes, and this scan has 1/],
  [grid, { x: 'wiat' }, /did you mean "wait"/],
  [over({ wait, twin: wait }), { x: 'wait', y: 'twin' }, /wait and twin are stepped together/],
  [grid, { z: { label: '', unit: 'none', values: [1] } }, /each of the scan's 6 points, not 1/],
])('a map that cannot be made says why (%#)', async (sweep, options, reason) => {
  expect((await mapped(sweep, options)).reason).toMatch(reason);
});
