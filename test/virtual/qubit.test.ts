import { describe, expect, test } from '@jest/globals';
import { staticZz } from '../../src/backends/virtual/physics/neighbours.js';
import { linspace, range } from '../../src/common/numbers.js';
import { rxy, rz, x, x90, y, y90 } from '../../src/operations/gates.js';
import {
  dragPulse,
  flatTopPulse,
  idle,
  sampledPulse,
  setFrequency,
  squarePulse,
  voltageOffset,
} from '../../src/operations/pulses.js';
import { sampleEnvelope } from '../../src/operations/waveform.js';
import { loop, together } from '../../src/schedule/schedule.js';
import { coldChip, DRIVE, largestGap, rig } from './rig.js';

const { PI, exp, cos, sin, hypot } = Math;

describe('one qubit against closed forms', () => {
  const { qubit, set, excitation } = rig();
  const delays = range(21).map((step) => step * 8e-6);

  test('it relaxes with T1', () => {
    const expected = delays.map((t) => exp(-t / qubit.t1));
    expect(largestGap(excitation([x('q0'), idle('t')], { t: delays }), expected)).toBeLessThan(1e-4);
  });

  test('a Ramsey fringe decays with T2*, at the detuning and with its sign', () => {
    const fringe = excitation(
      [x90('q0'), idle('t'), y90('q0')],
      { t: delays },
      { clocks: { 'q0.01': qubit.frequency + 27e3 } },
    );
    const expected = delays.map((t) => (1 + exp(-t / qubit.t2Star) * cos(2 * PI * 27e3 * (t + 40e-9) + PI / 2)) / 2);
    expect(largestGap(fringe, expected)).toBeLessThan(3e-3);
  });

  test('an echo refocuses the slow noise, and only when it is centred', () => {
    const echo = (first, second) => [x90('q0'), idle(first), x('q0'), idle(second), x90('q0')];
    const expected = delays.map((t) => (1 - exp(-t / qubit.t2Echo)) / 2);
    expect(largestGap(excitation(echo('t / 2', 't / 2'), { t: delays }), expected)).toBeLessThan(8e-3);
    const [lopsided] = excitation(echo(10e-6, 40e-6));
    const slowRate = 1 / qubit.t2Star - 1 / qubit.t2Echo;
    expect(1 - 2 * lopsided).toBeCloseTo(exp(-50e-6 / qubit.t2Echo - 30e-6 * slowRate), 1.7);
  });

  test('more π pulses keep coherence longer, but never beyond 2·T1', () => {
    const total = qubit.t2Echo;
    const train = [x90('q0'), loop('n', idle(`${total} / n / 2`), y('q0'), idle(`${total} / n / 2`)), x90('q0')];
    const [two, many] = excitation(train, { n: [2, 64] }).map((p) => 2 * p - 1);
    expect(many).toBeGreaterThan(1.1 * two);
    expect(many).toBeLessThan(exp(-total / (2 * qubit.t1)));
  });

  test('a weak detuned drive follows the Rabi formula', () => {
    const { excitation: lossless, qubit: ideal } = rig(coldChip(1, { t1: 5e-4, t2Echo: 1e-3, t2Star: 1e-3 }));
    const t = range(30).map((step) => step * 40e-9);
    const pulse = squarePulse({ ...DRIVE, duration: 't', amplitude: 1e6 / ideal.driveRate });
    const rate = hypot(1e6, 0.7e6);
    const expected = t.map((time) => (1e6 / rate) ** 2 * sin(PI * rate * time) ** 2);
    expect(
      largestGap(lossless([pulse], { t }, { clocks: { 'q0.01': ideal.frequency + 0.7e6 } }), expected),
    ).toBeLessThan(3e-3);
  });

  test('a saturated line is power-broadened as the Bloch equations say', () => {
    const offsets = linspace(-1e6, 1e6, 21);
    const saturation = (2 * PI * 2e5) ** 2 * qubit.t1 * qubit.t2Echo;
    const pulse = squarePulse({ ...DRIVE, duration: 2e-3, amplitude: 2e5 / qubit.driveRate });
    const line = excitation(
      [pulse],
      { f: offsets.map((offset) => qubit.frequency + offset) },
      { clocks: { 'q0.01': 'f' } },
    );
    const expected = offsets.map((offset) => saturation / 2 / (1 + saturation + (2 * PI * offset * qubit.t2Echo) ** 2));
    expect(largestGap(line, expected)).toBeLessThan(1e-3);
  });

  test('a strong drive shows a narrow two-photon line', () => {
    const f = [-3e6, 0, 3e6].map((offset) => qubit.frequency + qubit.anharmonicity / 2 + offset);
    const pulse = squarePulse({ ...DRIVE, duration: 1e-3, amplitude: 5e6 / qubit.driveRate });
    const [below, on, above] = excitation([pulse], { f }, { clocks: { 'q0.01': 'f' } });
    expect(on).toBeGreaterThan(0.3);
    expect(Math.max(below, above)).toBeLessThan(0.02);
  });

  test('level 2 is reached at the 1→2 frequency, with √2 of the Rabi rate', () => {
    const upper = (scale) =>
      dragPulse({
        port: 'q0:mw',
        clock: 'q0.12',
        duration: 160e-9,
        drag: 0,
        amplitude: (scale * Number(set.get('q0', 'x180_pulse_amplitudes'))) / 4,
      });
    const [afterPi] = excitation([x('q0'), upper(Math.SQRT1_2), x('q0')]);
    const [afterTwoPi] = excitation([x('q0'), upper(Math.SQRT2), x('q0')]);
    expect(afterPi).toBeGreaterThan(0.6);
    expect(afterTwoPi).toBeLessThan(0.01);
  });

  test('a virtual Z is the same as turning the next pulse', () => {
    const angle = linspace(-3, 3, 7);
    const shifted = excitation([x90('q0'), rz('q0', 'angle'), x90('q0')], { angle });
    expect(largestGap(shifted, excitation([x90('q0'), rxy('q0', PI / 2, '-angle')], { angle }))).toBeLessThan(1e-5);
    expect(
      largestGap(
        shifted,
        angle.map((turn) => (1 + cos(turn)) / 2),
      ),
    ).toBeLessThan(3e-3);
  });
});

describe('ways of writing one signal', () => {
  const { qubit, excitation } = rig();
  const sandwich = (...body) =>
    excitation([x90('q0'), ...body, y90('q0')], undefined, {
      clocks: { 'q0.01': qubit.frequency + 2e6, other: qubit.frequency + 2e6 },
    });
  const square = (duration, amplitude, line = DRIVE) => squarePulse({ ...line, duration, amplitude });
  const topped = sampleEnvelope({ shape: 'flat-top', rise: 12 }, 101).i;

  test.each([
    ['an offset', [voltageOffset(DRIVE, 0.02), idle(296e-9), voltageOffset(DRIVE, 0), square(4e-9, 0.02)]],
    ['samples', [sampledPulse(DRIVE, new Array(300).fill(0.02))]],
    ['a loop', [loop(3, square(100e-9, 0.02))]],
    ['a pulse on an offset', [voltageOffset(DRIVE, 0.015), square(300e-9, 0.005), voltageOffset(DRIVE, 0)]],
    ['two clocks', [together(square(300e-9, 0.03), square(300e-9, -0.01, { ...DRIVE, clock: 'other' }))]],
  ])('%s does what a square pulse does', (_, body) => {
    expect(largestGap(sandwich(...body), sandwich(square(300e-9, 0.02)))).toBeLessThan(2e-5);
  });

  test('a flat top is its samples', () => {
    const whole = sandwich(flatTopPulse({ ...DRIVE, duration: 101e-9, rise: 12e-9, amplitude: 0.1 }));
    expect(
      largestGap(
        whole,
        sandwich(
          sampledPulse(
            DRIVE,
            Array.from(topped, (sample) => 0.1 * sample),
          ),
        ),
      ),
    ).toBeLessThan(2e-5);
  });

  test('a clock keeps its phase when its frequency changes', () => {
    const detour = [setFrequency('q0.01', qubit.frequency + 5e6), idle(100e-9), setFrequency('q0.01', qubit.frequency)];
    expect(excitation([x90('q0'), ...detour, x90('q0')])[0]).toBeLessThan(3e-3);
  });
});

describe('neighbours', () => {
  const { truth, qubit, excitation } = rig(coldChip(2));
  const [coupling] = truth.couplings;
  const other = truth.qubits[1];
  const zz = staticZz(qubit, other, coupling.strength);

  test('ZZ is the second-order shift, and an excited neighbour moves the fringe by it', () => {
    const detuning = qubit.frequency - other.frequency;
    const secondOrder =
      2 * coupling.strength ** 2 * (1 / (detuning - other.anharmonicity) - 1 / (detuning + qubit.anharmonicity));
    expect(zz / secondOrder).toBeCloseTo(1, 2);
    const t = range(8).map((step) => step * 0.5e-6);
    const fringe = excitation([x('q1'), x90('q0'), idle('t'), y90('q0')], { t });
    const expected = t.map((time) => (1 + exp(-time / qubit.t2Star) * sin(2 * PI * zz * time)) / 2);
    expect(largestGap(fringe, expected)).toBeLessThan(0.015);
  });

  test('a share of a neighbour’s drive rotates the qubit, in phase with its own pulses', () => {
    const { amplitude, phase } = coupling.control === 'q0' ? coupling.ontoControl : coupling.ontoTarget;
    const angle = 2 * PI * amplitude * 0.01 * other.driveRate * 2e-6;
    const uncoupled = rig({ ...truth, couplings: [{ ...coupling, strength: 0 }] });
    const leak = squarePulse({ port: 'q1:mw', clock: 'q0.01', duration: 2e-6, amplitude: 'a', phase: -phase });
    const [without, withLeak] = uncoupled.excitation([x90('q0'), leak], { a: [0, 0.01] });
    expect((withLeak - without) / (sin(angle) / 2)).toBeCloseTo(1, 1);
  });
});
