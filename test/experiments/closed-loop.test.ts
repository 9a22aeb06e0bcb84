import { beforeAll, describe, expect, test } from '@jest/globals';
import { actionsIn } from '../../src/compiler/program.js';
import { BenchTop } from '../support/bench-top.js';

let calibrated: BenchTop;
let truth: Record<string, number>;

beforeAll(async () => {
  calibrated = await BenchTop.of(1, 4).walk();
  truth = calibrated.score().q0.truth;
});

/** The calibrated qubit, with some values replaced by unmeasured ones. */
function spoiled(values: Record<string, number> = {}) {
  const top = calibrated.copy();
  for (const [name, value] of Object.entries(values)) top.edit('q0', name, value);
  return top;
}

async function accepted(top: BenchTop, experiment: string, options = {}) {
  const { q0 } = await top.run(experiment, options);
  expect(q0).toEqual(expect.objectContaining({ status: 'accepted' }));
  expect(top.analyses.at(-1)?.plots[0].series[0].x.length).toBeGreaterThan(2);
  return q0 as Extract<typeof q0, { status: 'accepted' }>;
}

async function refusal(top: BenchTop, experiment: string, options = {}) {
  const before = top.set.toData();
  const { q0 } = await top.run(experiment, options);
  expect(top.set.toData()).toEqual(before);
  return q0.status === 'refused' ? q0.reason : 'accepted';
}

const offBy = (top: BenchTop, name: string) => Math.abs(top.number('q0', name) - truth[name]);

describe('errors of both signs shrink', () => {
  test.each([-9e6, -1.3e6, -4e4, 4e4, 1.3e6, 9e6])('ramsey from %d Hz off', async (detuning) => {
    const top = spoiled({ xy_pulse_frequencies: truth.xy_pulse_frequencies + detuning });
    await accepted(top, 'ramsey');
    expect(offBy(top, 'xy_pulse_frequencies')).toBeLessThan(10e3);
  });

  test.each([0.85, 0.98, 1.02, 1.15])('error-amplification from %d times the π amplitude', async (factor) => {
    const top = spoiled({ x180_pulse_amplitudes: factor * truth.x180_pulse_amplitudes });
    await accepted(top, 'error-amplification');
    expect(offBy(top, 'x180_pulse_amplitudes')).toBeLessThan(0.0025 * truth.x180_pulse_amplitudes);
  });

  test.each([0.47, 0.53])('x90-amplification from a ratio of %d', async (ratio) => {
    const top = spoiled({ x90_amplitude_ratios: ratio });
    await accepted(top, 'x90-amplification');
    expect(offBy(top, 'x90_amplitude_ratios')).toBeLessThan(0.002);
  });

  test.each([-0.3, 0.2])('drag from %d', async (coefficient) => {
    const top = spoiled({ drag_coefficients: coefficient });
    await accepted(top, 'drag');
    expect(offBy(top, 'drag_coefficients')).toBeLessThan(0.004);
  });
});

describe('from a value that was set by hand', () => {
  const MEASURES = {
    ramsey: 'xy_pulse_frequencies',
    drag: 'drag_coefficients',
    'error-amplification': 'x180_pulse_amplitudes',
    'x90-amplification': 'x90_amplitude_ratios',
  };
  const EDITS: [string, string, (real: number) => number][] = [
    ['drag_coefficients', 'of 0.8', () => 0.8],
    ['drag_coefficients', 'of −0.3', () => -0.3],
    ['x90_amplitude_ratios', 'of 0.6', () => 0.6],
    ['x180_pulse_amplitudes', '50% high', (real) => 1.5 * real],
    ['x180_pulse_amplitudes', '50% low', (real) => 0.5 * real],
    ['x180_pulse_amplitudes', '2% high', (real) => 1.02 * real],
    ['xy_pulse_frequencies', '3 MHz high', (real) => real + 3e6],
    ['xy_pulse_frequencies', '200 kHz low', (real) => real - 2e5],
  ];

  test.each(EDITS)('%s %s: each experiment alone finds the truth or refuses', async (name, _, edit) => {
    for (const [experiment, variable] of Object.entries(MEASURES)) {
      const { q0 } = await spoiled({ [name]: edit(truth[name]) }).run(experiment);
      if (q0.status === 'refused') continue;
      const { value, error } = q0.values[variable];
      expect([experiment, Math.abs((value as number) - truth[variable]) < 4 * error!]).toEqual([experiment, true]);
    }
  });

  test.each(EDITS.filter((_, index) => ![1, 5, 7].includes(index)))(
    '%s %s: bring-up recovers',
    async (name, _, edit) => {
      const top = await spoiled({ [name]: edit(truth[name]) }).walk();
      const { x180Error, x90Error, bestX180Error } = top.score().q0;
      expect(top.states().q0.status).toBe('calibrated');
      expect(Math.max(x180Error!, x90Error!) - bestX180Error).toBeLessThan(5e-5);
    },
  );

  test('drag names the detuning that would bias it, and goes ahead if the value was right', async () => {
    const frequency = truth.xy_pulse_frequencies;
    expect(await refusal(spoiled({ xy_pulse_frequencies: frequency + 2e5 }), 'drag')).toMatch(
      /detuning is -(19|20)\d.* kHz.*run ramsey/,
    );
    await accepted(spoiled({ xy_pulse_frequencies: frequency }), 'drag');
  });

  test('resonator-spectroscopy leaves a tuned readout where it is, and replaces a guess', async () => {
    const [tuned, guessed] = [spoiled(), spoiled({ readout_frequencies: truth.resonator_frequencies + 4e5 })];
    for (const top of [tuned, guessed]) await accepted(top, 'resonator-spectroscopy');
    expect(tuned.number('q0', 'readout_frequencies')).toBe(calibrated.number('q0', 'readout_frequencies'));
    expect(guessed.number('q0', 'readout_frequencies')).toBe(guessed.number('q0', 'resonator_frequencies'));
  });
});

describe('scans widen, shift and zoom by themselves', () => {
  test.each([0.15, 3])('rabi from %d times the π amplitude', async (factor) => {
    const top = spoiled({ x180_pulse_amplitudes: Math.min(1, factor * truth.x180_pulse_amplitudes) });
    await accepted(top, 'rabi');
    expect(offBy(top, 'x180_pulse_amplitudes')).toBeLessThan(0.04 * truth.x180_pulse_amplitudes);
  });

  test.each([-500e6, 500e6])('qubit-spectroscopy from %d Hz off', async (detuning) => {
    const top = spoiled({ xy_pulse_frequencies: truth.xy_pulse_frequencies + detuning });
    await accepted(top, 'qubit-spectroscopy');
    expect(offBy(top, 'xy_pulse_frequencies')).toBeLessThan(1.5e6);
  });

  test.each([2, 3, 4])('qubit-spectroscopy passes over the two-photon line under a probe of %d π', async (drive) => {
    const top = spoiled({ xy_pulse_frequencies: truth.xy_pulse_frequencies + truth.anharmonicities / 2 });
    await accepted(top, 'qubit-spectroscopy', { drive });
    expect(offBy(top, 'xy_pulse_frequencies')).toBeLessThan(2e6);
  });

  test('resonator-spectroscopy from 50 MHz off', async () => {
    const top = spoiled({ resonator_frequencies: truth.resonator_frequencies + 50e6 });
    await accepted(top, 'resonator-spectroscopy');
    expect(offBy(top, 'resonator_frequencies')).toBeLessThan(0.12 * truth.resonator_linewidths);
  });

  test.each([0.05, 20])('t1 from %d times the truth', async (factor) => {
    const top = spoiled({ t1: factor * truth.t1 });
    await accepted(top, 't1');
    expect(offBy(top, 't1')).toBeLessThan(0.2 * truth.t1);
  });
});

describe('the rest of the library', () => {
  test('time-of-flight', async () => {
    const top = spoiled({ acquisition_delays: 0 });
    await accepted(top, 'time-of-flight');
    expect(offBy(top, 'acquisition_delays')).toBeLessThan(4e-9);
  });

  test('punch-out', async () => {
    const top = spoiled();
    const { metrics } = await accepted(top, 'punch-out');
    const { punchOutAmplitude, lambShift } = top.truth.qubits[0].resonator;
    expect(Math.abs(Math.log(top.number('q0', 'punch_out_amplitudes') / punchOutAmplitude))).toBeLessThan(0.5);
    expect(Math.abs(metrics.shift / lambShift)).toBeCloseTo(1, 0);
  });

  test('dispersive-shift', async () => {
    const top = spoiled();
    await accepted(top, 'dispersive-shift');
    expect(offBy(top, 'dispersive_shifts')).toBeLessThan(0.1 * Math.abs(truth.dispersive_shifts));
  });

  test('ef-spectroscopy', async () => {
    const top = spoiled({ anharmonicities: -270e6 });
    await accepted(top, 'ef-spectroscopy');
    expect(offBy(top, 'anharmonicities')).toBeLessThan(1e6);
  });

  test.each(['cpmg', 'xy4'])(
    'dynamical-decoupling by %s lasts longer than an echo, within 2 × T1',
    async (sequence) => {
      const top = spoiled();
      await accepted(top, 'dynamical-decoupling', { sequence, pulses: 32, precision: 0.015 });
      expect(top.number('q0', 't2_decoupled')).toBeGreaterThan(truth.t2_echo);
      expect(top.number('q0', 't2_decoupled')).toBeLessThan(2.1 * truth.t1);
    },
  );

  test('readout tuning recovers a poor readout, and commits the clouds that go with it', async () => {
    const top = spoiled({
      readout_frequencies: truth.resonator_frequencies + 0.7 * truth.resonator_linewidths,
      readout_pulse_amplitudes: 0.03,
    });
    await accepted(top, 'iq-distribution');
    const before = top.number('q0', 'assignment_fidelities');
    await accepted(top, 'readout-frequency');
    const { values } = await accepted(top, 'readout-amplitude');
    await accepted(top, 'iq-distribution');
    expect(before).toBeLessThan(0.9);
    expect(top.number('q0', 'assignment_fidelities')).toBeGreaterThan(0.95);
    const drift = top.number('q0', 'acquisition_thresholds') - (values.acquisition_thresholds.value as number);
    expect(Math.abs(drift)).toBeLessThan(top.number('q0', 'readout_noises'));
  });

  test('allxy passes good pulses and refuses bad ones', async () => {
    await accepted(spoiled(), 'allxy');
    const top = spoiled({ x180_pulse_amplitudes: 1.06 * truth.x180_pulse_amplitudes });
    expect(await refusal(top, 'allxy')).toMatch(/deviate by 0\.\d+ rms/);
  });

  test('randomized-benchmarking sees a miscalibrated pulse', async () => {
    const top = spoiled({ x180_pulse_amplitudes: 1.04 * truth.x180_pulse_amplitudes });
    await accepted(top, 'randomized-benchmarking', { sequences: 12, depth: 300, precision: 0.2 });
    expect(top.number('q0', 'clifford_errors')).toBeGreaterThan(2 * calibrated.number('q0', 'clifford_errors'));
  });

  test.each(['retune', 'characterize'])('the graph %s refuses nothing on a calibrated qubit', async (graph) => {
    const top = await spoiled().walk(graph);
    expect([...top.refused]).toEqual([]);
    const { x180Error, bestX180Error } = top.score().q0;
    expect(x180Error! - bestX180Error).toBeLessThan(5e-5);
  });
});

describe('what cannot be measured is refused, and nothing is written', () => {
  test.each(['rabi', 'ramsey', 'drag', 'error-amplification', 't1', 'echo', 't2-star', 'iq-distribution'])(
    '%s with the drive far off resonance',
    async (experiment) => {
      const top = spoiled({ xy_pulse_frequencies: truth.xy_pulse_frequencies + 600e6 });
      expect(await refusal(top, experiment)).toMatch(/noise/);
    },
  );

  test('a π amplitude above full scale, with what would help', async () => {
    const top = spoiled({ xy_pulse_durations: 40e-9 });
    const [qubit] = top.truth.qubits;
    const weak = top.copy({
      ...top.truth,
      qubits: [{ ...qubit, driveRate: (qubit.driveRate * truth.x180_pulse_amplitudes) / 1.8 }],
    });
    expect(await refusal(weak, 'rabi', { lengthen: false })).toMatch(
      /lengthen xy_pulse_durations or reduce the attenuation/,
    );
  });

  test('a 3π pulse is not refined as if it were π', async () => {
    const top = spoiled({ xy_pulse_durations: 120e-9 });
    expect(await refusal(top, 'error-amplification', { reset: 'passive' })).toMatch(/run rabi first/);
  });
});

describe('reset', () => {
  const usesFeedback = (top: BenchTop) =>
    top.programs.some(({ segments }) =>
      actionsIn(segments[0].events).some((action) => action.kind === 'acquire' && action.feedback),
    );

  test('is active once there is a discriminator, and far cheaper than waiting', async () => {
    const [active, passive] = [spoiled(), spoiled()];
    await accepted(active, 'echo');
    await accepted(passive, 'echo', { reset: 'passive' });
    expect([usesFeedback(active), usesFeedback(passive)]).toEqual([true, false]);
    expect(active.seconds).toBeLessThan(passive.seconds / 2);
  });

  test('falls back to waiting for a qubit whose clouds overlap', async () => {
    const top = spoiled({ readout_noises: 10 * calibrated.number('q0', 'readout_noises') });
    await top.run('ramsey');
    expect(usesFeedback(top)).toBe(false);
  });
});
