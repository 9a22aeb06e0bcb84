import { beforeEach, describe, expect, test } from '@jest/globals';
import { runReport } from '../../src/engine/runs/run-report.js';
import { confirmedBy } from '../../src/engine/status/agreement.js';
import { Freshness } from '../../src/engine/status/freshness.js';
import { applyRun } from '../../src/engine/steps/commit.js';
import { AMPLITUDE, CHAIN, FREQUENCY, PaperLab } from './paper-lab.js';

let lab: PaperLab;
const again = (script?) => lab.run({ graph: 'chain' }, script).measured;
const whyStale = (target, variable) => new Freshness(lab.store).whyStale(target, variable);

beforeEach(() => {
  lab = new PaperLab();
  lab.run({ graph: 'chain' });
});

describe('running again', () => {
  test('measures nothing, though a later node refined what an earlier one read', () => {
    expect(again()).toEqual([]);
    expect(new Freshness(lab.store).staleSlots()).toEqual([]);
  });

  test('after an import measures what was found under the old value, once', () => {
    lab.edit('q1', AMPLITUDE, 0.25);
    expect(whyStale('q1', 't1')).toBe(`q1.${AMPLITUDE} has changed`);
    expect(whyStale('q0', 't1')).toBeUndefined();
    const moved = {
      power: { [AMPLITUDE]: { value: 0.21, error: 1e-4 } },
      fine: { [FREQUENCY]: { value: 5.01e9, error: 1e3 } },
    };
    expect(again((node) => moved[node])).toEqual(['coarse: q1', 'power: q1', 'fine: q1', 'decay: q1']);
    expect(lab.seen.power.q1.t1).toEqual({ value: 1e-4 });
    expect(lab.seen.power.q0.t1.error).toBe(2e-6);
    expect(again()).toEqual([]);
  });

  test('is not upset by what a run refines after it found a node fresh', () => {
    const tighter = {
      ...CHAIN,
      nodes: CHAIN.nodes.map((node) => (node.experiment === 'fine' ? { ...node, options: { shots: 9 } } : node)),
    };
    const moved = () => ({ [FREQUENCY]: { value: 5.0001e9, error: 1e3 } });
    expect(lab.run({ graph: tighter }, moved).measured).toEqual(['fine: q0 q2', 'fine: q1']);
    expect(lab.run({ graph: tighter }).measured).toEqual([]);
  });

  test('follows rollbacks, both to other values and back to the same', () => {
    const calibrated = lab.store.revisions.head();
    lab.store.revisions.rollback(3);
    expect(whyStale('q0', AMPLITUDE)).toBe(`q0.${FREQUENCY} has changed`);
    lab.store.revisions.rollback(calibrated);
    expect(again()).toEqual([]);
  });

  test('minds a later measurement only if it disagrees', () => {
    lab.run({ graph: 'power' }, (_, target) => ({
      [AMPLITUDE]: { value: target === 'q2' ? 0.21 : 0.2001, error: 1e-4 },
    }));
    expect([whyStale('q0', 't1'), whyStale('q2', 't1')]).toEqual([undefined, `q2.${AMPLITUDE} has changed`]);
  });

  test("minds a pair's qubits, and the linkers of gates that it could have used", () => {
    lab.run({ graph: 'gate' });
    lab.edit('q0', AMPLITUDE, 0.3);
    expect([whyStale('q0-q1', 'cr_pulse_amplitudes'), whyStale('q1-q2', 'cr_pulse_amplitudes')]).toEqual([
      `q0.${AMPLITUDE} has changed`,
      undefined,
    ]);
    lab.store.revisions.update({ kind: 'edit', note: '' }, (set) =>
      set.addLinker({ name: 'new', gate: 'new', qubits: 1, body: [] }),
    );
    expect(whyStale('q2', 't1')).toBeUndefined();
    lab.store.revisions.update({ kind: 'edit', note: '' }, (set) => (set.activeLinkers = ['x']));
    expect(whyStale('q2', 't1')).toBe('the gate rxy has been defined anew');
  });

  test('measures what is older than its maximum age', () => {
    const graph = {
      ...CHAIN,
      nodes: CHAIN.nodes.map((node) => (node.experiment === 'decay' ? { ...node, maxAge: '1h' } : node)),
    };
    lab.clock += 3500;
    expect(lab.run({ graph }).measured).toEqual([]);
    lab.clock += 200;
    expect(lab.run({ graph }).measured).toEqual(['decay: q0 q1 q2']);
    expect(lab.seen.decay.q0).toMatchObject({ t1: { value: 1e-4 }, [AMPLITUDE]: { error: 1e-4 } });
    expect(lab.seen.decay.q0.t1.error).toBeUndefined();
  });

  test('--from measures a node and what follows, and --force everything', () => {
    expect(lab.run({ graph: 'chain', from: 'power', targets: ['q0'] }).measured).toEqual([
      'power: q0',
      'fine: q0',
      'decay: q0',
    ]);
    expect(lab.run({ graph: 'chain', force: true, targets: ['q0'] }).measured).toHaveLength(4);
  });
});

describe('a coarse result', () => {
  test('confirms a precise value that is fresh, and replaces it when it disagrees', () => {
    lab.run({ graph: 'coarse' }, (_, target) =>
      target === 'q1' ? { [FREQUENCY]: { value: 5.005e9, error: 3e5 } } : undefined,
    );
    expect(['q0', 'q1'].map((qubit) => lab.entry(qubit, FREQUENCY).value)).toEqual([5e9, 5.005e9]);
  });

  test('makes no revision when it only confirms, and replaces a value that has grown old', () => {
    const head = lab.store.revisions.head();
    lab.run({ graph: 'coarse' });
    expect(lab.store.revisions.head()).toBe(head);
    lab.clock += 90_000;
    lab.run({ graph: 'coarse' });
    expect(lab.entry('q0', FREQUENCY).value).toBe(5.0002e9);
  });

  test('goes with the other values of its outcome', () => {
    const present = {
      a: { value: 1, error: 0.01 },
      b: { value: [{ real: 1, imag: 1 }], error: 0.1 },
      setting: { value: 5 },
    };
    const confirmed = (imag) =>
      confirmedBy(
        { a: { value: 1.05, error: 0.1 }, b: { value: [{ real: 1, imag }], error: 0.1 }, setting: { value: 6 } },
        (name) => present[name],
        () => true,
      );
    expect(confirmed(1.1)).toEqual(['a', 'setting']);
    expect(confirmed(2)).toEqual([]);
  });
});

describe('a dry run', () => {
  const moved = (node) => (node === 'power' ? { [AMPLITUDE]: { value: 0.3, error: 1e-4 } } : undefined);

  test('writes nothing until it is applied, and its later nodes see its earlier results', () => {
    const head = lab.store.revisions.head();
    const { run } = lab.run({ graph: 'chain', from: 'power', targets: ['q0'], dryRun: true }, moved);
    expect(lab.seen.decay.q0[AMPLITUDE].value).toBe(0.3);
    expect(lab.store.revisions.head()).toBe(head);
    expect(runReport(lab.store, run).proposals[0]).toMatchObject({ present: { value: 0.2 }, proposed: { value: 0.3 } });
    expect(applyRun(lab.store, lab.catalog, run)).toEqual([head + 1, head + 2, head + 3]);
    expect(lab.entry('q0', AMPLITUDE).value).toBe(0.3);
    expect(again()).toEqual([]);
    expect(() => applyRun(lab.store, lab.catalog, run)).toThrow('applied already');
  });

  test('cannot be applied over a later change', () => {
    const { run } = lab.run({ graph: 'power', dryRun: true }, moved);
    lab.edit('q2', FREQUENCY, 5.1e9);
    expect(() => applyRun(lab.store, lab.catalog, run)).toThrow('the values of q2 have changed since run-2');
  });
});
