// The first three experiments, where the design values are no guide. test/wild has the whole bring-up.

import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BackendLab } from '../../bench/second-model/backend-lab.js';
import { InProcessBackend } from '../../bench/second-model/backends.js';
import { designValues } from '../../bench/second-model/chip.js';
import { drawChip } from '../../bench/second-model/conditions.js';
import { truthOf } from '../../bench/second-model/truth.js';
import { sum } from '../../src/common/numbers.js';
import { actionsIn } from '../../src/compiler/program.js';
import { magnitude } from '../../src/compiler/swept.js';
import { matchComb, resonancesOf } from '../../src/experiments/readout/resonator-comb.js';
import { BenchTop } from '../support/bench-top.js';
import { wrongValues } from '../support/wrong-values.js';

const MHZ = 1e6;
const untilRabi = async (top: BenchTop) => {
  const { nodes } = top.catalog.graphs.get('bring-up')!;
  return (await top.request({ graph: { nodes: nodes.slice(0, 3) } })).targets;
};

describe('a comb', () => {
  const combOf = (designs, seen) => designs.map((expected) => ({ expected, seen, window: [0, Infinity] }));
  const matched = (comb) =>
    comb.map((tooth) => {
      const { offset, isAmbiguous } = matchComb(tooth, comb);
      return { resonance: offset === undefined ? undefined : resonancesOf(tooth, comb, offset)[0], isAmbiguous };
    });

  test('that is whole is matched at any offset', () => {
    const tooth = fc.record({ gap: fc.integer({ min: 60, max: 120 }), error: fc.integer({ min: -12, max: 12 }) });
    const teeth = fc.array(tooth, { minLength: 1, maxLength: 6 });
    const property = fc.property(teeth, fc.integer({ min: -150, max: 150 }), (drawn, offset) => {
      const designs = drawn.map((_, last) => (7000 + sum(drawn.slice(0, last + 1).map(({ gap }) => gap))) * MHZ);
      const truths = designs.map((design, index) => design + (offset + drawn[index].error) * MHZ);
      expect(matched(combOf(designs, truths)).map(({ resonance }) => resonance)).toEqual(truths);
    });
    fc.assert(property, { seed: 12, numRuns: 60 });
  });

  test('that has moved and lost its last tooth is ambiguous, and one that lost a middle tooth is not', () => {
    const designs = [7000, 7090, 7180].map((place) => place * MHZ);
    const ends = matched(combOf(designs, [7045 * MHZ, 7135 * MHZ]));
    expect(ends.map(({ isAmbiguous }) => isAmbiguous)).toEqual([true, true, true]);
    const [first, , last] = matched(combOf(designs, [7045 * MHZ, 7225 * MHZ]));
    expect([first, last]).toEqual([7045, 7225].map((place) => ({ resonance: place * MHZ, isAmbiguous: false })));
  });
});

test('a search that is centred on the two-photon line ends on 0→1', async () => {
  const top = BenchTop.wild(1, 4, [{ name: 'strong-drive', size: 18 }]);
  const [{ frequency, anharmonicity }] = top.truth.qubits;
  await top.run('resonator-spectroscopy');
  await top.run('qubit-spectroscopy', { centre: frequency + anharmonicity / 2, span: 100 * MHZ });
  expect(Math.abs(top.number('q0', 'xy_pulse_frequencies') - frequency)).toBeLessThan(2 * MHZ);
});

test('a qubit that never answers keeps nothing, not even its resonator', async () => {
  const healthy = BenchTop.of(1, 2);
  const top = new BenchTop({ ...healthy.truth, qubits: [{ ...healthy.truth.qubits[0], driveRate: 0 }] });
  const before = top.set.toData();
  expect((await untilRabi(top)).q0.reason).toMatch(/^qubit-spectroscopy: no line .* check the drive line/);
  expect(top.set.toData()).toEqual(before);
});

describe('on the second model', () => {
  /** The qubits that were refused, and every wrong value. */
  async function afterRabi(chip, backend = new InProcessBackend(chip)) {
    const lab = new BackendLab(backend, designValues(chip));
    const verdicts = await lab.run({ nodes: lab.catalog.graphs.get('bring-up')!.nodes.slice(0, 3) });
    const { set } = lab;
    return {
      refused: chip.qubits.filter(({ name }) => verdicts[name].reason),
      wrong: chip.qubits.flatMap((qubit) => wrongValues(set.entriesOf(qubit.name), truthOf(chip, qubit, set), false)),
    };
  }

  test('no qubit takes a neighbour that it reaches by crosstalk for itself', async () => {
    const chip = drawChip('crosstalk+shifted-comb+missing-resonator', 3);
    expect(await afterRabi(chip)).toEqual({ refused: chip.qubits.filter((qubit) => !qubit.hasResonator), wrong: [] });
  });

  test('a loud readout is found out with next to no noise, and with an offset on the readings', async () => {
    const chip = { ...drawChip('readout-12db-strong', 1), efficiency: 300 };
    const backend = new InProcessBackend(chip);
    const execute = backend.execute.bind(backend);
    backend.execute = async (...job) => {
      const result = await execute(...job);
      for (const { i } of Object.values<any>(result.data)) i.set(i.map((part) => part + 5e-3));
      return result;
    };
    expect(await afterRabi(chip, backend)).toEqual({ refused: [], wrong: [] });
  });
});

describe("the lab's ceilings", () => {
  const ceilings = { 'q0:mw': 0.12, 'q0:res': 0.03 };
  const limited = () => {
    const top = BenchTop.of(1, 3);
    top.edit('q0', 'max_drive_amplitudes', ceilings['q0:mw']);
    top.edit('q0', 'max_readout_amplitudes', ceilings['q0:res']);
    return top;
  };

  test('hold through a bring-up whose design values exceed them', async () => {
    const top = await limited().walk();
    expect([[...top.refused], top.wrongValues()]).toEqual([[], []]);
    expect(top.number('q0', 'xy_pulse_durations')).toBeGreaterThan(60e-9);
    const pulses = top.programs.flatMap(({ segments }) => segments.flatMap(({ events }) => actionsIn(events)));
    expect(
      pulses.filter((pulse) => pulse.kind === 'pulse' && magnitude(pulse.amplitude) > ceilings[pulse.port] + 1e-12),
    ).toEqual([]);
  });

  test('refuse an option that exceeds them, before anything is played', async () => {
    const top = limited();
    const { q0 } = await top.run('resonator-spectroscopy', { amplitude: 0.04 });
    expect(q0).toMatchObject({ reason: expect.stringContaining('q0.max_readout_amplitudes is 0.03') });
    expect(top.programs).toEqual([]);
  });
});
