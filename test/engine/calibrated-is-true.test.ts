import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { messageOf } from '../../src/common/errors.js';
import type { BenchTop } from '../support/bench-top.js';
import { calibratedPair, faultsOf, PAIR } from './calibrated-pair.js';

const { TUNEUP_SEED = '11', TUNEUP_CASES = '12' } = process.env;

/** How far each value is moved at the most: by a share of itself, or by an amount. */
const OF_QUBIT = {
  xy_pulse_frequencies: (value, size) => value + 8e6 * size,
  xy_pulse_durations: (_, size) => (size > 0 ? 48e-9 : 32e-9),
  x180_pulse_amplitudes: (value, size) => Math.min(1, value * (1 + 0.5 * size)),
  x90_amplitude_ratios: (_, size) => 0.5 + 0.15 * size,
  drag_coefficients: (_, size) => size,
  readout_frequencies: (value, size) => value + 1e6 * size,
  readout_pulse_amplitudes: (value, size) => Math.min(0.4, value * (1 + 0.7 * size)),
  t1: (value, size) => Math.min(1e-3, value * 20 ** size),
  t2_echo: (value, size) => value * 2 ** size,
};
const OF_PAIR = {
  cr_pulse_amplitudes: (value, size) => Math.min(1, value * (1 + 0.3 * size)),
  cr_pulse_phases: (value, size) => value + size,
  cr_cancel_amplitudes: (value, size) => value * (1 + size),
  cr_pulse_durations: (value, size) => value + (size > 0 ? 40e-9 : -40e-9),
};

const qubit = fc.constantFrom('q0', 'q1');
const size = fc.constantFrom(-1, -0.3, -0.02, 0.002, 0.1, 1);
const slot = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(qubit, fc.constantFrom(...Object.keys(OF_QUBIT))) },
  { weight: 1, arbitrary: fc.tuple(fc.constant(PAIR), fc.constantFrom(...Object.keys(OF_PAIR))) },
);
const ON_QUBITS = [
  'resonator-spectroscopy',
  'rabi',
  'ramsey',
  'drag',
  'error-amplification',
  'x90-amplification',
  't1',
  'echo',
  't2-star',
  'iq-distribution',
  'gate-check',
];
const request = fc.oneof(
  { weight: 6, arbitrary: fc.record({ graph: fc.constantFrom(...ON_QUBITS), targets: fc.tuple(qubit) }) },
  { weight: 3, arbitrary: fc.record({ graph: fc.constantFrom('bring-up', 'retune'), targets: fc.tuple(qubit) }) },
  {
    weight: 1,
    arbitrary: fc.record({ from: fc.constantFrom('drag', 'error-amplification', 'echo'), targets: fc.tuple(qubit) }),
  },
  { weight: 1, arbitrary: fc.record({ graph: fc.constantFrom('cross-resonance', 'zx90-amplification', 'two-qubit') }) },
);
const change = fc.record({ kind: fc.constantFrom('edit', 'import'), slot, size });
const action = fc.oneof(
  { weight: 2, arbitrary: change },
  { weight: 1, arbitrary: fc.record({ back: fc.constantFrom(1, 2, 4, 12, 1000) }) },
  { weight: 4, arbitrary: fc.record({ request }) },
);
// Measuring the edited value again is what could make a target look calibrated too early.
const MEASURED_BY = {
  xy_pulse_frequencies: 'ramsey',
  x180_pulse_amplitudes: 'error-amplification',
  x90_amplitude_ratios: 'x90-amplification',
  drag_coefficients: 'drag',
  t1: 't1',
  t2_echo: 'echo',
};
const history = fc.tuple(change, fc.array(action, { minLength: 1, maxLength: 4 })).map(([first, rest]) => {
  const [target, variable] = first.slot;
  const graph = MEASURED_BY[variable] ?? (target === PAIR ? 'zx90-amplification' : 'bring-up');
  return [first, ...rest, { request: { graph, targets: [target] } }];
});

async function perform(top: BenchTop, { kind, slot: [target, variable] = [], size, back, request }: any) {
  const { revisions } = top.store;
  if (back) return revisions.rollback(Math.max(1, revisions.head() - back));
  if (request) return top.request(request).catch((error) => expect(messageOf(error)).toMatch(/has no value/));
  return revisions.update({ kind, note: '' }, (set) => {
    if (!set.has(target, variable)) return;
    const value = { ...OF_QUBIT, ...OF_PAIR }[variable](set.get(target, variable), size);
    // An import may claim any precision.
    set.set(target, variable, value, kind === 'import' ? Math.abs(value) * 1e-9 : undefined);
  });
}

let calibrated: BenchTop;
beforeAll(async () => {
  calibrated = await calibratedPair();
}, 300_000);

test('after any edits, imports, rollbacks and partial runs, what is called calibrated is within its accuracy', async () => {
  let recoveries = 0;
  const holds = fc.asyncProperty(history, async (actions) => {
    const top = calibrated.copy();
    const count = () => Object.values(top.states()).filter(({ status }) => status === 'calibrated').length;
    for (const action of actions) {
      const before = count();
      await perform(top, action);
      expect(faultsOf(top)).toEqual([]);
      if (count() > before) recoveries++;
    }
  });
  await fc.assert(holds, { seed: Number(TUNEUP_SEED), numRuns: Number(TUNEUP_CASES), endOnFailure: true });
  // A lab that called nothing calibrated would pass too.
  expect(recoveries).toBeGreaterThan(Number(TUNEUP_CASES) / 4);
}, 3_600_000);
