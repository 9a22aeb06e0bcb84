import { describe, expect, test } from '@jest/globals';
import { scorePairs } from '../../src/backends/virtual/score.js';
import { simulate } from '../../src/backends/virtual/simulate.js';
import { mean, range } from '../../src/common/numbers.js';
import { compile } from '../../src/compiler/compile.js';
import { activeReset, crossResonance, measure, reset, rxy, x90, zx90 } from '../../src/operations/gates.js';
import { idle } from '../../src/operations/pulses.js';
import { over, together } from '../../src/schedule/schedule.js';
import { coldChip, largestGap, PLACE, rig } from './rig.js';
import { unrolled } from './unrolled.js';

const { PI, asin, abs } = Math;

describe('a pair under cross resonance', () => {
  const base = coldChip(2, { t1: 1e-3, t2Echo: 1e-3, t2Star: 1e-3 });
  const silent = { amplitude: 0, phase: 0 };
  const coupling = { ...base.couplings[0], ontoControl: silent, ontoTarget: silent };
  const { truth, set, play, project, excitation } = rig({ ...base, couplings: [coupling] });
  const { control, target, strength } = coupling;
  const [driven, other] = [control, target].map((name) => truth.qubits.find((qubit) => qubit.name === name)!);
  const detuning = driven.frequency - other.frequency;
  const both = (gate) => together(gate(control), gate(target));
  const pair = `${control}-${target}`;

  /** The target's signed Rabi rates with the control in 0 and in 1. */
  function rates(rabi) {
    const overlay = { cr_pulse_amplitudes: rabi / driven.driveRate, cr_pulse_durations: 224e-9 };
    const body = [rxy(control, 'state'), x90(target), crossResonance(control, target)];
    const [zero, one] = excitation(body, { state: [0, PI] }, { qubit: target, overlay });
    return [zero, one].map((population) => asin(2 * population - 1) / (2 * PI * 200e-9));
  }

  test('has the ZX and IX rates of perturbation theory at a weak drive', () => {
    const [zero, one] = rates(8e6);
    const [lower, upper] = [(strength * 8e6) / detuning, (strength * 8e6) / (detuning + driven.anharmonicity)];
    expect((zero - one) / 2 / (upper - lower)).toBeCloseTo(1, 1);
    expect(abs((zero + one) / 2 + upper) / lower).toBeLessThan(0.05);
  });

  const [zero, one] = rates(20e6);
  set.set(pair, 'cr_pulse_amplitudes', (Math.sign(zero - one) * 20e6) / driven.driveRate);
  set.set(pair, 'cr_pulse_durations', 24e-9 + 1 / (4 * abs(zero - one)));

  test('is entangled by a ZX90, and its shots are correlated', () => {
    const options = { protocol: 'thresholded', binMode: 'append' } as const;
    const bell = [x90(control), zx90(control, target), rxy(target, -PI / 2)];
    const body = [reset(control), ...bell, together(measure(control, options), measure(target, options))];
    const data = play([{ body }], 4000);
    expect(mean(data[control].i)).toBeCloseTo(0.5, 1);
    expect(mean(range(4000).map((shot) => Number(data[control].i[shot] === data[target].i[shot])))).toBeGreaterThan(
      0.9,
    );
  });

  test('stays normalised through many points of active reset', () => {
    const body = [
      idle(1e-6),
      both(activeReset),
      both(activeReset),
      zx90(control, target),
      both((qubit) => measure(qubit, { protocol: 'thresholded' })),
    ];
    const results = play([{ sweep: over({ point: range(100) }), body }])[target].i;
    expect(results.filter((share) => !(abs(share - 0.5) < 0.05))).toHaveLength(0);
  });

  test('behaves alike when its program is unrolled into samples and offsets', () => {
    const body = [
      idle(1e-6),
      both(activeReset),
      rxy(control, 'angle'),
      idle('delay'),
      zx90(control, target),
      x90(target),
      both((qubit) => measure(qubit)),
    ];
    const sections = [{ sweep: over({ angle: [0.3, 2] }, { delay: [0, 3e-6] }), body }];
    const program = compile({ name: 'pair', shots: 1000, sections }, set);
    const [swept, flat] = [program, unrolled(program)].map((form) =>
      project(simulate(truth, form, PLACE)[target], target),
    );
    expect(largestGap(swept, flat)).toBeLessThan(1e-3);
  });

  test('is scored by its angle, and never below its coherence limit', () => {
    const tuned = scorePairs(truth, set)[pair];
    expect(tuned.zx90Error).toBeGreaterThan(tuned.zx90CoherenceLimit!);
    expect(tuned.zx90Error).toBeLessThan(0.01);
    const reversed = set.clone();
    reversed.set(pair, 'cr_pulse_phases', PI);
    expect(scorePairs(truth, reversed)[pair].zx90Error).toBeCloseTo(0.8, 1);
  });
});
