import { describe, expect, test } from '@jest/globals';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { generateTable } from '../../src/backends/virtual/generate-table.js';
import { linspace, mean, range } from '../../src/common/numbers.js';
import { activeReset, measure, reset, x, x90 } from '../../src/operations/gates.js';
import { acquire, dragPulse, idle, squarePulse } from '../../src/operations/pulses.js';
import { conditional, loop, over, together } from '../../src/schedule/schedule.js';
import { coldChip, largestGap, PLACE, rig, withQubits } from './rig.js';

const { exp, hypot, atan2, sqrt, PI } = Math;

const spread = (values) => sqrt(mean(values.map((value) => value * value)) - mean(values) ** 2);
const THRESHOLDED = { protocol: 'thresholded' } as const;

describe('the resonator', () => {
  const { truth, qubit, play } = rig(coldChip(1, { t1: 1e-3 }));
  const { frequency, linewidth, depth, asymmetry, dispersiveShift, lambShift, punchOutAmplitude } = qubit.resonator;
  const [line] = truth.feedlines;
  const f = linspace(frequency - 15e6, frequency + 5e6, 81);

  /** The last 100 ns of a long pulse, when the resonator has rung up. */
  function steadyScan(amplitude, ...preparation) {
    const overlay = {
      'q0.readout_frequencies': 'f',
      'q0.readout_pulse_amplitudes': amplitude,
      'q0.readout_pulse_durations': 3e-6,
      'q0.acquisition_delays': 2.9e-6,
      'q0.acquisition_duration': 100e-9,
    };
    return play([{ sweep: over({ f }), overlay, body: [reset('q0'), ...preparation, measure('q0')] }]).q0;
  }

  test.each([
    ['in 0', 0.01, [], frequency],
    ['in 1', 0.01, [x('q0')], frequency + 2 * dispersiveShift],
    ['punched out', 5 * punchOutAmplitude, [x('q0')], frequency - lambShift],
  ])('%s it is a notch behind a cable', (_, amplitude, preparation, centre) => {
    const { i, q } = steadyScan(amplitude, ...preparation);
    const errors = f.map((probe, k) => {
      const detuning = (2 * (probe - centre)) / linewidth;
      const [size, angle] = [depth / hypot(1, detuning), asymmetry - atan2(detuning, 1)];
      const [re, im] = [1 - size * Math.cos(angle), -size * Math.sin(angle)];
      const gain = amplitude * line.gain * exp(line.slope * (probe - line.centre));
      const phase = atan2(im, re) + line.phase - 2 * PI * probe * line.cableDelay;
      return hypot(i[k] / gain - hypot(re, im) * Math.cos(phase), q[k] / gain - hypot(re, im) * Math.sin(phase));
    });
    expect(Math.max(...errors)).toBeLessThan(4e-3);
  });

  test('a trace is silent for the time of flight, and its mean is the integrated result', () => {
    const section = (options?) => ({
      overlay: { 'q0.acquisition_delays': 0 },
      body: [idle(1e-6), measure('q0', options)],
    });
    const trace = play([section({ protocol: 'trace' })]).q0;
    const full = 0.05 * line.gain;
    expect(trace.i.findIndex((i, t) => hypot(i, trace.q[t]) > full / 2)).toBe(Math.round(line.timeOfFlight * 1e9));
    const { i, q } = play([section()]).q0;
    expect(hypot(mean(trace.i) - i[0], mean(trace.q) - q[0]) / full).toBeLessThan(1e-4);
    const weights = { i: range(1500).map((t) => (t < 700 ? 0 : 1)), q: range(1500).map(() => -0.5) };
    const weighted = play([section({ protocol: 'weighted', weights })]).q0;
    const expected = [mean(trace.i.map((sample, t) => sample * weights.i[t])), -0.5 * q[0]];
    expect(largestGap([weighted.i[0], weighted.q[0]], expected) / full).toBeLessThan(1e-4);
  });
});

describe('shots', () => {
  const chipWith = (readoutError) => {
    const table = generateTable(1, 1);
    return buildTruth({ ...table, qubits: [{ ...table.qubits[0], readoutError }] }, { seed: 5 });
  };
  const bothStates = (options) => [
    { body: [reset('q0'), measure('q0', options), reset('q0'), x('q0'), measure('q0', options)] },
  ];

  test.each([0.01, 0.05, 0.3, 0.5])('a table’s readout error of %s is met', (readoutError) => {
    const [zero, one] = rig(chipWith(readoutError)).play(bothStates(THRESHOLDED)).q0.i;
    expect((zero + 1 - one) / 2 / readoutError).toBeCloseTo(1, 1);
  });

  test.each(['integrated', 'thresholded'])('%s averages have the mean and spread of appended shots', (protocol) => {
    const { play } = rig(chipWith(0.05));
    const body = (binMode) => [reset('q0'), x90('q0'), measure('q0', { protocol, binMode })];
    const shots = play([{ body: body('append') }], 40_000).q0;
    const averages = play([{ body: [loop(2000, ...body('average'))] }], 100).q0;
    for (const part of protocol === 'integrated' ? ['i', 'q'] : ['i']) {
      expect(Math.abs(mean(averages[part]) - mean(shots[part])) / spread(shots[part])).toBeLessThan(0.02);
      expect((10 * spread(averages[part])) / spread(shots[part])).toBeCloseTo(1, 1);
    }
  });

  test('a short wait leaves the state of the point and the shot before', () => {
    const { qubit, play, project } = rig();
    const wait = Math.round(qubit.t1 * 1e6) / 1e6;
    const kept = exp(-(wait + 1.5e-6 + 200e-9) / qubit.t1);
    const flipping = [{ body: [idle(wait), x('q0'), measure('q0')] }];
    expect(project(play(flipping).q0)[0]).toBeCloseTo(1 / (1 + kept), 2);
    const [, next] = project(play([{ body: [reset('q0'), x('q0'), measure('q0'), idle(wait), measure('q0')] }]).q0);
    expect(next).toBeCloseTo(kept, 2);
  });

  test('a measurement collapses the state', () => {
    const options = { ...THRESHOLDED, binMode: 'append' } as const;
    const body = [reset('q0'), x90('q0'), measure('q0', options), measure('q0', options)];
    const { i } = rig(chipWith(0.01)).play([{ body }], 5000).q0;
    expect(mean(i)).toBeCloseTo(0.5, 1);
    expect(mean(range(5000).map((shot) => Number(i[2 * shot] === i[2 * shot + 1])))).toBeGreaterThan(0.97);
  });

  test('the noise follows the seed and the place, and not who shares the program', () => {
    const truth = buildTruth(3, { seed: 2 });
    const { play } = rig({ ...truth, couplings: [] });
    const lane = (qubit) => loop(3, idle(1e-4), x90(qubit), measure(qubit, { binMode: 'append' }));
    const alone = play([{ body: [lane('q1')] }], 50).q1;
    expect(play([{ body: [together(lane('q0'), lane('q1'), lane('q2'))] }], 50).q1).toEqual(alone);
    expect(play([{ body: [lane('q1')] }], 50, { ...PLACE, run: 2 }).q1).not.toEqual(alone);
  });
});

describe('active reset', () => {
  const { truth, qubit, set, play, project, excitation } = rig();

  test('it leaves the misread and the decayed excited', () => {
    const [readsOne] = play([{ body: [reset('q0'), x('q0'), measure('q0', THRESHOLDED)] }]).q0.i;
    const [falseOne] = play([{ body: [reset('q0'), measure('q0', THRESHOLDED)] }]).q0.i;
    expect(excitation([activeReset('q0')])[0]).toBeCloseTo(falseOne, 3);
    const latency = [400e-9, 5e-6];
    const [soon, late] = excitation(
      [x('q0'), activeReset('q0')],
      { latency },
      { overlay: { 'q0.feedback_latencies': 'latency' } },
    );
    expect(soon).toBeGreaterThan(1 - readsOne);
    expect(soon).toBeLessThan(1 - readsOne + 2.2e-6 / qubit.t1);
    expect((late - soon) / (4.6e-6 / qubit.t1)).toBeCloseTo(1, 0.7);
  });

  test('shot by shot it agrees with the average', () => {
    const body = (binMode) => [activeReset('q0'), measure('q0', { binMode }), x90('q0')];
    const [expected] = project(play([{ body: body('average') }]).q0);
    expect(mean(project(play([{ body: body('append') }], 100_000).q0))).toBeCloseTo(expected, 2);
  });

  test('it cannot empty level 2', () => {
    const amplitude = Number(set.get('q0', 'x180_pulse_amplitudes')) * Math.SQRT1_2;
    const raise = dragPulse({ port: 'q0:mw', clock: 'q0.12', duration: 40e-9, drag: 0, amplitude });
    expect(excitation([x('q0'), raise, activeReset('q0'), activeReset('q0')])[0]).toBeGreaterThan(0.6);
  });

  test('a thermal qubit is excited at rest', () => {
    const warm = rig(withQubits(truth, { thermalPopulation: 0.03 }));
    expect(project(warm.play([{ body: [reset('q0'), measure('q0')] }]).q0)[0]).toBeCloseTo(0.03, 3);
  });
});

test('what the chip cannot play is named', () => {
  const { play } = rig(coldChip(2));
  const flux = squarePulse({ port: 'q0:fl', clock: 'q0.01', duration: 1e-7, amplitude: 0.1 });
  expect(() => play([{ body: [flux] }])).toThrow(/unknown port "q0:fl"/);
  const counter = acquire({ port: 'q0:res', clock: 'q0.ro', duration: 1e-6, protocol: 'trigger-count' });
  expect(() => play([{ body: [counter] }])).toThrow(/no triggers/);
  const crossed = [
    measure('q0', { ...THRESHOLDED, feedback: 'q0' }),
    idle(1e-6),
    conditional('q0', x('q1')),
    measure('q1'),
  ];
  expect(() => play([{ body: crossed }])).toThrow(/latest feedback of the qubit/);
});
