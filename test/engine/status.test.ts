import { beforeAll, describe, expect, test } from '@jest/globals';
import { z } from 'zod';
import { catalogOf } from '../../src/engine/lab/catalog.js';
import { Freshness } from '../../src/engine/status/freshness.js';
import { originOf } from '../../src/engine/status/origins.js';
import { applyRun } from '../../src/engine/steps/commit.js';
import { accept, defineExperiment } from '../../src/experiments/experiment.js';
import { measure, x } from '../../src/operations/gates.js';
import { squarePulse } from '../../src/operations/pulses.js';
import { slotKey } from '../../src/store/revisions.js';
import type { BenchTop } from '../support/bench-top.js';
import { calibratedPair, faultsOf, PAIR } from './calibrated-pair.js';

const DISCRIMINATOR = [
  'ref_pts',
  'readout_noises',
  'acquisition_rotations',
  'acquisition_thresholds',
  'assignment_fidelities',
];
const OF_READOUT = [...DISCRIMINATOR, 'readout_transition_probabilities', 'active_reset_rounds', 'active_reset_delays'];

let calibrated: BenchTop;
beforeAll(async () => {
  calibrated = await calibratedPair();
}, 300_000);

const staleIn = (top: BenchTop) =>
  new Freshness(top.store)
    .staleSlots()
    .map((key) => key.replace('\n', '.'))
    .sort();
const statuses = (top: BenchTop) => Object.values(top.states()).map(({ status }) => status);
const scale = (top: BenchTop, target, name, factor) => top.edit(target, name, factor * top.number(target, name));
const nodesRun = (top: BenchTop, run) => top.store.steps.ofRun(run).map(({ node }) => node);
const onChip = (change) =>
  calibrated.copy({
    ...calibrated.truth,
    qubits: calibrated.truth.qubits.map((qubit, index) => (index ? qubit : { ...qubit, ...change(qubit) })),
  });

test('a good chip is calibrated, nothing is stale, and running again takes no job', async () => {
  const top = calibrated.copy();
  expect([statuses(top), staleIn(top)]).toEqual([['calibrated', 'calibrated', 'calibrated'], []]);
  for (const graph of ['bring-up', 'two-qubit']) await top.request({ graph });
  expect(top.programs).toEqual([]);
});

describe('a changed pulse', () => {
  test('makes every gate built on it stale, and no frequency or lifetime', () => {
    const top = calibrated.copy();
    top.edit('q1', 'drag_coefficients', 0.8);
    const ofPair = Object.keys(top.set.entriesOf(PAIR))
      .filter((name) => name !== 'zz_shifts')
      .map((name) => `${PAIR}.${name}`);
    expect(staleIn(top)).toEqual(
      [...ofPair, 'q1.clifford_errors', 'q1.x180_pulse_amplitudes', 'q1.x90_amplitude_ratios'].sort(),
    );
    expect(statuses(top)).toEqual(['calibrated', 'stale', 'stale']);
  });

  test('has the pair measured again, and bring-up mends it', async () => {
    const top = calibrated.copy();
    top.edit('q1', 'drag_coefficients', 0.8);
    for (const qubit of top.qubits) top.edit(qubit, 'x90_amplitude_ratios', 0.6);
    expect(top.plan({ graph: 'two-qubit' }).warnings).toEqual([
      expect.stringContaining('q1.drag_coefficients was set by hand'),
    ]);
    expect(top.plan({}).warnings).toEqual([]);
    const { targets } = await top.request({ graph: 'two-qubit' });
    expect([targets[PAIR].status, top.states()[PAIR].status]).toEqual(['refused', 'refused']);
    await top.walk();
    expect(statuses(top).slice(0, 2)).toEqual(['calibrated', 'calibrated']);
    expect(faultsOf(top)).toEqual([]);
  });

  test('passes down the chain to what did not use it', async () => {
    const top = calibrated.copy();
    top.edit('q0', 'drag_coefficients', top.number('q0', 'drag_coefficients') + 0.05);
    await top.run('x90-amplification', {}, ['q0']);
    expect(new Freshness(top.store).whyStale('q0', 'x90_amplitude_ratios')).toBe(
      'q0.x180_pulse_amplitudes is stale, since q0.drag_coefficients has changed',
    );
  });

  test('that was a wrong guess spoils the lifetime that was measured with it', async () => {
    const top = calibrated.copy();
    scale(top, 'q0', 'x180_pulse_amplitudes', 0.85);
    expect((await top.run('echo', {}, ['q0'])).q0.status).toBe('accepted');
    expect(staleIn(top)).not.toContain('q0.t2_echo');
    await top.run('error-amplification', {}, ['q0']);
    expect(staleIn(top)).toContain('q0.t2_echo');
  });
});

test('a discriminator that was taken with a wrong guess is stale, though its own run corrected the guess', async () => {
  const top = calibrated.copy();
  scale(top, 'q0', 'x180_pulse_amplitudes', 0.86);
  await top.request({ graph: 'retune', targets: ['q0'] });
  expect(top.states().q0.reason).toBe('ref_pts is stale: q0.x180_pulse_amplitudes has changed');
});

test('a property of the chip that a lab’s own gate plays counts as part of the pulse', async () => {
  const top = calibrated.copy();
  top.store.revisions.update({ kind: 'edit', note: '' }, (set) => {
    const linker = set.linkerFor('x', 'q0');
    const envelope = { shape: 'gaussian', drag: 'drag_coefficients + 1e3 / anharmonicities' };
    set.addLinker({ ...linker, name: 'own', body: [{ ...linker.body[0], envelope }] as any });
  });
  await top.request({ targets: ['q0'] });
  expect(top.states().q0.reason).toBeUndefined();
  top.edit('q0', 'anharmonicities', -200e6);
  expect(top.states().q0.reason).toMatch(/q0.anharmonicities has changed/);
});

test.each([500e3, 40e6])('a dry run is not applied over a later run that saw the qubit jump by %d Hz', async (jump) => {
  const before = calibrated.copy();
  const { run } = await before.request({ graph: 'ramsey', targets: ['q0'], dryRun: true });
  const top = before.copy(onChip(({ frequency }) => ({ frequency: frequency + jump })).truth);
  await top.run('ramsey', {}, ['q0']);
  expect(() => applyRun(top.store, top.catalog, run)).toThrow('run it again');
});

describe('results of store format 2, with no record of their inputs', () => {
  const released = (top: BenchTop) => {
    top.store.database.exec(`UPDATE outcomes SET detail = json_remove(detail, '$.inputs')`);
    return top;
  };

  test('are fresh until a pulse changes', () => {
    const top = released(calibrated.copy());
    expect([staleIn(top), statuses(top)]).toEqual([[], statuses(calibrated)]);
    top.edit('q1', 'drag_coefficients', 0.8);
    expect(staleIn(top)).toContain(`${PAIR}.zx90_errors`);
  });

  test('are not forgiven an edit that was made while their run was open', () => {
    const top = released(calibrated.copy());
    top.edit('q0', 'xy_pulse_durations', 44e-9);
    top.store.revisions.update({ kind: 'measurement', note: '', run: 1 }, (set) => set.set('q1', 't2_decoupled', 1e-4));
    expect(staleIn(top)).toContain('q0.x180_pulse_amplitudes');
  });
});

describe('the readout', () => {
  test('may move by a hundredth of a linewidth, but not by many of them in turn', async () => {
    const top = calibrated.copy();
    const nudge = () =>
      top.edit(
        'q0',
        'readout_frequencies',
        top.number('q0', 'readout_frequencies') + top.number('q0', 'resonator_linewidths') / 100,
      );
    nudge();
    await top.walk();
    expect([staleIn(top), statuses(top), top.programs]).toEqual([[], statuses(calibrated), []]);
    nudge();
    await top.walk();
    nudge();
    expect(staleIn(top)).toEqual(OF_READOUT.map((name) => `q0.${name}`).sort());
  });

  test('when new, makes only what was found with it stale', () => {
    const top = calibrated.copy();
    scale(top, 'q0', 'readout_pulse_amplitudes', 0.5);
    expect(staleIn(top)).toEqual(OF_READOUT.map((name) => `q0.${name}`).sort());
    expect(statuses(top)).toEqual(['stale', 'calibrated', 'calibrated']);
  });

  test('is left as it is by a resonator scan that agrees', async () => {
    const top = calibrated.copy();
    await top.run('resonator-spectroscopy');
    const { run } = await top.request({});
    expect([staleIn(top), nodesRun(top, run), statuses(top)]).toEqual([[], [], statuses(calibrated)]);
  });
});

describe('a refusal', () => {
  test('of a required experiment stands until that experiment passes', async () => {
    const top = onChip(() => ({ driveRate: 0 }));
    await top.run('t1', {}, ['q0']);
    await top.request({
      graph: { nodes: [{ experiment: 'resonator-spectroscopy' }, { experiment: 'time-of-flight' }] },
    });
    expect(top.states().q0).toMatchObject({
      status: 'refused',
      reason: expect.stringMatching(/^t1: /),
      runId: 'run-3',
    });
    expect(top.states()[PAIR].reason).toMatch(/^its qubit q0 is refused by t1/);

    const mended = top.copy(calibrated.truth);
    expect(nodesRun(mended, (await mended.request({})).run)).toContain('rough-t1');
    expect(statuses(mended)).toEqual(statuses(calibrated));
  });

  test('of an optional node, of another experiment or in a dry run lowers no status', async () => {
    const top = onChip(() => ({ driveRate: 0 }));
    const requests = [
      { graph: { nodes: [{ experiment: 'ramsey', optional: true }] }, force: true },
      { graph: 'allxy' },
      { graph: 'ramsey', dryRun: true },
    ];
    for (const request of requests) {
      const { run } = await top.request({ ...request, targets: ['q0'] });
      expect(top.store.outcomes.refusals(run)).toHaveLength(1);
    }
    expect(statuses(top)).toEqual(statuses(calibrated));
  });

  test('of a drift check stands until bring-up has measured the pulses again', async () => {
    const top = onChip(({ frequency }) => ({ frequency: frequency + 24e6 }));
    await top.run('gate-check', {}, ['q0']);
    expect(top.states().q0.status).toBe('refused');
    await top.walk();
    expect([top.states().q0.status, faultsOf(top)]).toEqual(['calibrated', []]);
  });
});

describe('a rollback', () => {
  const origin = (top: BenchTop, name) => originOf(top.store, top.store.revisions.slots().get(slotKey('q0', name))!);

  test('to the design values leaves nothing calibrated, and back again restores all', () => {
    const top = calibrated.copy();
    const head = top.store.revisions.head();
    top.store.revisions.rollback(1);
    expect([statuses(top), origin(top, 't1')]).toEqual([Array(3).fill('uncalibrated'), 'design']);
    top.store.revisions.rollback(head);
    expect([statuses(top), origin(top, 't1')]).toEqual([statuses(calibrated), 'measured']);
  });

  test('keeps the origin of what it restores', () => {
    const top = calibrated.copy();
    top.edit('q0', 't1', 1e-4);
    const imported = top.store.revisions.update({ kind: 'import', note: '' }, (set) =>
      set.set('q0', 't1', 2e-4, 1e-6),
    )!;
    expect([origin(top, 't1'), top.states().q0.reason]).toEqual(['imported', 't1 was imported']);
    top.store.revisions.rollback(imported - 1);
    expect([origin(top, 't1'), top.states().q0.status]).toEqual(['hand', 'stale']);
  });

  test('does not bring back a frequency that the qubit has left', async () => {
    const top = onChip(({ frequency }) => ({ frequency: frequency + 200e3 }));
    const head = top.store.revisions.head();
    await top.run('ramsey', {}, ['q0']);
    top.store.revisions.rollback(head);
    expect(top.states().q0.reason).toMatch(/xy_pulse_frequencies is stale: the later fit 3\.1\.q0\.\d found another/);
  });
});

test('an applied dry run holds for the values that it proposed on its way', async () => {
  const top = onChip(({ frequency }) => ({ frequency: frequency + 200e3 }));
  const { run } = await top.request({ graph: 'retune', targets: ['q0'], dryRun: true });
  applyRun(top.store, top.catalog, run);
  expect(statuses(top)).toEqual(['calibrated', 'calibrated', 'stale']);
});

describe('a lab’s own experiment, with no reads', () => {
  const own = defineExperiment({
    name: 'pumped',
    writes: ['gain'],
    variables: [{ name: 'gain' }],
    options: z.object({}),
    schedule: (qubit) => ({
      name: 'pumped',
      shots: 10,
      clocks: { [`${qubit}.pump`]: 5e9 },
      sections: [
        {
          body: [
            x(qubit),
            squarePulse({ port: 'q0:mw', clock: `${qubit}.pump`, duration: 1e-7, amplitude: 0 }),
            measure(qubit),
          ],
        },
      ],
    }),
    analyse: () => accept({ gain: { value: 2, error: 0.1 } }),
  });
  const pumped = async () => {
    const top = Object.assign(calibrated.copy(), { catalog: catalogOf({ experiments: [own], graphs: [] }) });
    top.layout = { ...top.layout, couplings: [] };
    await top.run('pumped');
    return top;
  };

  test('gets a job for each target that shares a port', async () => {
    const top = await pumped();
    expect([top.store.steps.ofRun(3).length, top.programs.length, top.number('q1', 'gain')]).toEqual([1, 2, 2]);
  });

  test.each([
    ['x180_pulse_amplitudes', true],
    ['readout_pulse_amplitudes', true],
    ['x90_amplitude_ratios', false],
    ['t1', false],
  ])('is stale after a change of %s: %s', async (name, isStale) => {
    const top = await pumped();
    scale(top, 'q0', name, 0.9);
    expect(staleIn(top).filter((key) => key.endsWith('.gain'))).toEqual(isStale ? ['q0.gain'] : []);
  });
});

test('a new linker makes stale what played its gate, where it matters', () => {
  const relinked = (gate, targets) => {
    const top = calibrated.copy();
    top.store.revisions.update({ kind: 'edit', note: '' }, (set) =>
      set.addLinker({ ...set.linkerFor(gate, 'q0'), name: 'own', targets }),
    );
    return staleIn(top);
  };
  expect(relinked('measure', ['q0'])).toEqual(
    [...OF_READOUT, 'readout_frequencies', 'readout_pulse_amplitudes'].map((name) => `q0.${name}`).sort(),
  );
  expect(relinked('cr', [PAIR]).filter((key) => !key.startsWith(PAIR))).toEqual([]);
  expect(relinked('cr', [PAIR])).toContain(`${PAIR}.zx90_errors`);
});

describe('a graph', () => {
  const warnings = (...nodes) => calibrated.plan({ graph: { nodes } }).warnings;

  test.each(['bring-up', 'retune', 'characterize', 'two-qubit'])('%s warns of nothing', (graph) => {
    expect(calibrated.plan({ graph }).warnings).toEqual([]);
  });

  test('warns when a node needs what an unordered node writes', () => {
    expect(warnings({ experiment: 'rabi' }, { experiment: 't1' })).toEqual([
      expect.stringMatching(
        /^t1 needs x180_pulse_amplitudes, xy_pulse_durations, which rabi writes, but neither waits/,
      ),
    ]);
    expect(warnings({ experiment: 'drag' }, { experiment: 'cross-resonance' })).toHaveLength(1);
    expect(warnings({ experiment: 'rabi' }, { experiment: 't1', after: ['rabi'] })).toEqual([]);
    expect(warnings({ experiment: 'rabi', targets: ['q0'] }, { experiment: 't1', targets: ['q1'] })).toEqual([]);
  });

  test('is refused when its pulses need a value that nothing gives', () => {
    const top = calibrated.copy();
    top.store.revisions.rollback(1);
    expect(() => top.plan({ graph: 'zx90-amplification' })).toThrow(/reads cr_pulse_durations, which has no value on/);
  });
});
