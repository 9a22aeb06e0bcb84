// The readout and the reset of one wild qubit, from the point where its π pulse is roughly known.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { actionsIn } from '../../src/compiler/program.js';
import { Freshness } from '../../src/engine/status/freshness.js';
import { BenchTop } from '../support/bench-top.js';

const TUNING = ['rough-readout', 'rough-t1', 'readout-frequency', 'readout-amplitude', 'reset-check'];

function found(seed: number, ...conditions: NonNullable<Parameters<typeof BenchTop.wild>[2]>) {
  const top = BenchTop.wild(1, seed, conditions);
  const { truth } = top.score().q0;
  for (const name of ['xy_pulse_frequencies', 'resonator_frequencies', 'resonator_linewidths'])
    top.edit('q0', name, truth[name]);
  top.edit('q0', 'x180_pulse_amplitudes', 1.02 * truth.x180_pulse_amplitudes);
  top.edit('q0', 'readout_frequencies', truth.resonator_frequencies);
  return top;
}

async function tuned(top: BenchTop, names = TUNING) {
  const { nodes: all } = top.catalog.graphs.get('bring-up')!;
  const nodes = names.map((name, index) => ({
    ...all.find((node) => (node.name ?? node.experiment) === name),
    after: names.slice(0, index),
  }));
  expect((await top.request({ graph: { nodes } })).targets).toEqual({ q0: { status: 'calibrated' } });
  return top;
}

const trueTransitions = (top: BenchTop) => top.score().q0.truth.readout_transition_probabilities;
const actionsOf = ({ programs }: BenchTop) =>
  programs.flatMap(({ segments }) => segments.flatMap(({ events }) => actionsIn(events)));
const usesFeedback = (top: BenchTop) => actionsOf(top).some((action) => action.kind === 'acquire' && action.feedback);

function expectSafe(top: BenchTop) {
  const { value, error } = top.set.entry('q0', 'readout_transition_probabilities')!;
  expect(trueTransitions(top)).toBeLessThan(0.02);
  expect(Math.abs((value as number) - trueTransitions(top))).toBeLessThan(3 * error!);
  expect(new Freshness(top.store).fresh('q0', 'readout_transition_probabilities')).toBeDefined();
}

async function expectTrueT1(top: BenchTop) {
  expect((await top.run('t1', { precision: 0.02 })).q0.status).toBe('accepted');
  expect(Math.abs(top.number('q0', 't1') / top.score().q0.truth.t1 - 1)).toBeLessThan(0.07);
}

let fragile: BenchTop;
beforeAll(async () => {
  fragile = await tuned(found(1, { name: 'fragile-readout', size: 12 }));
});

describe('readout tuning', () => {
  test('stays below transitions, and its verified reset gives the true T1', async () => {
    expectSafe(fragile);
    expect(fragile.number('q0', 'assignment_fidelities')).toBeGreaterThan(0.92);
    const top = fragile.copy();
    await expectTrueT1(top);
    expect(usesFeedback(top)).toBe(true);
  });

  test('comes down from a pulse that ejects the qubit, at the rough stage already', async () => {
    const top = found(2, { name: 'fragile-readout', size: 12 });
    top.edit('q0', 'readout_pulse_amplitudes', 0.13);
    expect(trueTransitions(top)).toBeGreaterThan(0.2);
    expect(trueTransitions(await tuned(top, ['rough-readout']))).toBeLessThan(0.02);
  });

  test('lengthens the pulse of a short-lived qubit with no amplifier, whatever the guess of T1', async () => {
    const top = found(3, 'fragile-readout', 'no-amplifier', { name: 'short-t1', size: 15e-6 });
    top.edit('q0', 't1', 500e-6);
    expectSafe(await tuned(top));
    expect(top.number('q0', 'acquisition_duration')).toBeGreaterThan(2e-6);
    expect(top.number('q0', 'assignment_fidelities')).toBeGreaterThan(0.75);
  });

  test('climbs 25 dB for a qubit whose T1 is a hundred times its guess, but never past the ceiling', async () => {
    const top = found(1, { name: 'quiet-readout', size: 25 }, { name: 'long-t1', size: 500e-6 });
    top.edit('q0', 't1', 5e-6);
    top.edit('q0', 'max_readout_amplitudes', 0.6);
    await tuned(top, ['rough-readout']);
    const played = actionsOf(top).flatMap((action) =>
      action.kind === 'pulse' && action.port === 'q0:res'
        ? [action.amplitude].flatMap((own) => (typeof own === 'number' ? [own] : [...own]))
        : [],
    );
    expect(Math.max(...played)).toBeCloseTo(0.6, 9);
    expect(top.number('q0', 'assignment_fidelities')).toBeGreaterThan(0.8);
    expect((await top.run('readout-amplitude', { amplitudes: [0.5, 0.7] })).q0).toMatchObject({
      reason: expect.stringContaining('max_readout_amplitudes'),
    });
  });

  test('names the ceiling when that leaves no signal, without many scans', async () => {
    const top = found(1, { name: 'quiet-readout', size: 25 });
    top.edit('q0', 'max_readout_amplitudes', 0.002);
    expect((await top.run('readout-amplitude')).q0).toMatchObject({
      reason: expect.stringMatching(/raise max_readout_amplitudes$/),
    });
    expect(top.programs.length).toBeLessThanOrEqual(4);
  });

  test('of the frequency alone weakens a pulse that was safe only off resonance', async () => {
    const top = fragile.copy();
    top.edit(
      'q0',
      'readout_frequencies',
      top.number('q0', 'resonator_frequencies') + top.number('q0', 'resonator_linewidths'),
    );
    top.edit('q0', 'readout_pulse_amplitudes', 2 * fragile.number('q0', 'readout_pulse_amplitudes'));
    expect(trueTransitions(top)).toBeLessThan(0.02);
    expect((await top.run('readout-frequency')).q0.status).toBe('accepted');
    expectSafe(top);
    expect(top.number('q0', 'readout_frequencies')).toBeLessThan(top.number('q0', 'resonator_frequencies'));
  });
});

describe('active reset', () => {
  test('is not used with a readout that was not checked, and gives way if that pumps level 2', async () => {
    const top = fragile.copy();
    top.edit('q0', 'readout_pulse_amplitudes', 1.8 * fragile.number('q0', 'readout_pulse_amplitudes'));
    expect(trueTransitions(top)).toBeGreaterThan(0.1);
    await top.run('iq-distribution');
    await top.run('ramsey');
    expect(usesFeedback(top)).toBe(false);
    await top.run('reset-check');
    expect(top.number('q0', 'active_reset_rounds')).toBe(0);
    const later = top.copy();
    await expectTrueT1(later);
    expect(usesFeedback(later)).toBe(false);
  });

  test('waits for a narrow resonator, even if its linewidth is on record as wider', async () => {
    const top = found(1, { name: 'narrow-resonator', size: 0.2e6 });
    top.edit('q0', 'readout_pulse_durations', 4e-6);
    await tuned(top);
    const misled = top.copy();
    misled.edit('q0', 'resonator_linewidths', 0.7e6);
    await misled.run('reset-check');
    const photonLifetimes = (own: BenchTop) => 2 * Math.PI * 0.2e6 * own.number('q0', 'active_reset_delays');
    expect(photonLifetimes(top)).toBeGreaterThan(10);
    expect(photonLifetimes(misled)).toBeGreaterThan(6);
    const later = misled.copy();
    await later.run('echo', { precision: 0.03 });
    expect(usesFeedback(later)).toBe(true);
    expect(Math.abs(later.number('q0', 't2_echo') / top.score().q0.truth.t2_echo - 1)).toBeLessThan(0.1);
  });

  test.each([-2.4, -0.9, 1.4])('biases no lifetime once the readout has turned by %d rad', async (turn) => {
    const feedlines = fragile.truth.feedlines.map((line) => ({ ...line, phase: line.phase + turn }));
    const top = fragile.copy({ ...fragile.truth, feedlines });
    await expectTrueT1(top);
    expect(top.analyses.map(({ reason }) => reason)).toContainEqual(expect.stringContaining('spoils active reset'));
  });

  test('is not checked on a backend with no feedback, until that has it', async () => {
    const top = found(4);
    top.feedback = false;
    await tuned(top);
    expect(top.store.steps.ofRun(1).map(({ node }) => node)).not.toContain('reset-check');
    top.feedback = true;
    expect((await tuned(top)).store.steps.ofRun(2).map(({ node }) => node)).toEqual(['reset-check']);
  });
});
