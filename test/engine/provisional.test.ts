import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Freshness } from '../../src/engine/status/freshness.js';
import { applyRun } from '../../src/engine/steps/commit.js';
import { AMPLITUDE, FREQUENCY, PaperLab } from './paper-lab.js';

const graphOf = (coarse = {}, ...more) => ({
  nodes: [
    { experiment: 'coarse', ...coarse },
    { experiment: 'power', after: ['coarse'] },
    { experiment: 'decay', after: ['power'], confirms: ['coarse', 'power'] },
    ...more,
  ],
});

/** Candidates count from 1, in the option `shots`. `decay` passes only on the true frequency and amplitude. */
const chipWith =
  (truths, counts = [5, 1]) =>
  (node, target, _iteration, { shots = 1 }, values) => {
    const [frequency, amplitude] = truths[target] ?? [1, 1];
    const found = (variable, count) => ({
      [variable]: { value: shots, error: 0.01 },
      next: shots < count ? { shots: shots + 1 } : undefined,
    });
    if (node === 'coarse') return found(FREQUENCY, counts[0]);
    if (node === 'power') return found(AMPLITUDE, counts[1]);
    if (node !== 'decay') return undefined;
    const isRight = values[FREQUENCY].value === frequency && values[AMPLITUDE].value === amplitude;
    return isRight ? undefined : `nothing at ${values[FREQUENCY].value}`;
  };

const entriesOf = (lab, target) => lab.store.revisions.read().entriesOf(target);

describe('a provisional finding', () => {
  test('is withdrawn when what follows refuses, and the next candidate is tried on that target alone', () => {
    const lab = new PaperLab();
    const graph = graphOf({}, { experiment: 'gate', after: ['decay'] });
    const { measured, targets } = lab.run({ graph }, chipWith({ q1: [2, 1] }));
    expect(measured.slice(3)).toEqual(['coarse: q1', 'power: q1', 'decay: q1', 'gate: q0-q1', 'gate: q1-q2']);
    expect(Object.values<any>(targets).map(({ status }) => status)).toEqual(Array(5).fill('calibrated'));
    expect(lab.entry('q1', FREQUENCY).value).toBe(2);
    expect(lab.run({ graph }).measured).toEqual([]);
  });

  test('is tried within its bound, and then leaves the values that were there', () => {
    const lab = new PaperLab();
    lab.edit('q0', FREQUENCY, 77);
    const { measured, targets } = lab.run({ graph: graphOf({ mostCandidates: 2 }) }, chipWith({ q0: [3, 1] }));
    expect(measured.filter((step) => step === 'coarse: q0')).toHaveLength(1);
    expect(targets.q0.reason).toBe('decay: nothing at 1; no other candidate was confirmed');
    expect(entriesOf(lab, 'q0')).toEqual({ [FREQUENCY]: { value: 77 } });
  });

  test('takes with it what another branch built on it, pairs too', () => {
    const lab = new PaperLab();
    const graph = graphOf({ mostCandidates: 1 }, { experiment: 'gate', after: ['power'] });
    lab.run({ graph }, chipWith({ q2: [2, 1] }));
    expect(['q0-q1', 'q1-q2'].map((pair) => lab.entry(pair, 'cr_pulse_amplitudes')?.value)).toEqual([0.4, undefined]);
  });

  test('does not stay when another branch keeps its target from the confirming node', () => {
    const lab = new PaperLab();
    const nodes = [
      { experiment: 'coarse' },
      { name: 'other', experiment: 'coarse' },
      { experiment: 'power', after: ['coarse', 'other'], confirms: ['coarse'] },
    ];
    lab.run({ graph: { nodes } }, (node, target) => (node === 'other' && target === 'q1' ? 'no' : undefined));
    expect(entriesOf(lab, 'q1')).toEqual({});
  });

  test('of an earlier run is withdrawn too, unless it was confirmed', () => {
    const [unconfirmed, confirmed] = [new PaperLab(), new PaperLab()];
    unconfirmed.run({ graph: 'coarse' }, chipWith({}));
    unconfirmed.run({ graph: graphOf() }, chipWith({ q0: [2, 1] }));
    expect(unconfirmed.entry('q0', FREQUENCY).value).toBe(2);

    confirmed.run({ graph: graphOf() }, chipWith({}));
    const before = entriesOf(confirmed, 'q0');
    const nodes = graphOf().nodes.map((node) => (node.confirms ? { ...node, maxAge: 0 } : node));
    const { measured } = confirmed.run({ graph: { nodes } }, chipWith({ q0: [2, 1] }));
    expect(measured).toEqual(['decay: q0 q1 q2']);
    expect(entriesOf(confirmed, 'q0')).toEqual(before);
  });

  test('is not withdrawn once another graph has built on it', () => {
    const lab = new PaperLab();
    lab.run({ graph: { nodes: [...graphOf().nodes.slice(0, 2), { experiment: 'fine', after: ['power'] }] } });
    const before = entriesOf(lab, 'q0');
    const graph = graphOf({}, { experiment: 'fine', after: ['decay'] });
    lab.run({ graph }, (node) => (node === 'decay' ? 'no' : undefined));
    expect(entriesOf(lab, 'q0')).toEqual(before);
  });

  test('leaves as stale the earlier value that it contradicts', () => {
    const lab = new PaperLab();
    lab.run({ graph: graphOf() }, chipWith({}));
    const moved = (node) => ({ coarse: { [FREQUENCY]: { value: 9, error: 0.01 } }, decay: 'no' })[node];
    lab.run({ graph: graphOf(), force: true }, moved);
    expect(lab.entry('q0', FREQUENCY).value).toBe(1);
    expect(new Freshness(lab.store).whyStale('q0', FREQUENCY)).toMatch(/found another/);
  });

  test('keeps its candidate through the repeats of its node', () => {
    const repeat = { until: { value: FREQUENCY, changeBelow: 0.5 }, atMost: 2 };
    const { targets } = new PaperLab().run({ graph: graphOf({ repeat }) }, chipWith({ q1: [2, 1] }));
    expect(targets.q1.status).toBe('calibrated');
  });

  test('that its experiment doubts is a refusal where no node confirms it', () => {
    const script = (node) => (node === 'coarse' ? { [FREQUENCY]: { value: 1 }, doubt: 'two lines' } : undefined);
    expect(new PaperLab().run({ graph: 'coarse' }, script).targets.q0.reason).toBe('coarse: two lines');
    const nodes = graphOf().nodes.map((node) => (node.confirms ? { ...node, targets: ['q0'] } : node));
    const { targets } = new PaperLab().run({ graph: { nodes } }, script);
    expect([targets.q0.status, targets.q1.status]).toEqual(['calibrated', 'refused']);
  });

  test('in a dry run or a real one, a target ends with the truth or with nothing', () => {
    const truth = fc.tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 3 }));
    const property = fc.property(fc.record({ q0: truth, q1: truth, q2: truth }), fc.boolean(), (truths, dryRun) => {
      const lab = new PaperLab();
      const nodes = graphOf().nodes.map((node) =>
        node.experiment === 'power' ? { ...node, mostCandidates: 9 } : node,
      );
      const { run, targets } = lab.run({ graph: { nodes }, dryRun }, chipWith(truths, [5, 2]));
      if (dryRun) applyRun(lab.store, lab.catalog, run);
      for (const [qubit, [frequency, amplitude]] of Object.entries(truths)) {
        const isReached = frequency <= 3 && amplitude <= 2;
        expect(targets[qubit].status).toBe(isReached ? 'calibrated' : 'refused');
        const values = [FREQUENCY, AMPLITUDE].map((variable) => lab.entry(qubit, variable)?.value);
        expect(values).toEqual(isReached ? [frequency, amplitude] : [undefined, undefined]);
      }
    });
    fc.assert(property, { seed: 12, numRuns: 25 });
  });
});

test.each([
  [{ confirms: ['corse'] }, 'did you mean "coarse"'],
  [{ confirms: ['coarse'], after: [] }, 'it must wait for "coarse"'],
  [{ confirms: ['coarse'], optional: true }, 'required and have no fallback'],
])('a graph is refused for %j', (node, message) => {
  const nodes = [{ experiment: 'coarse' }, { experiment: 'power', after: ['coarse'], ...node }];
  expect(() => new PaperLab().plan({ graph: { nodes } })).toThrow(message);
});
