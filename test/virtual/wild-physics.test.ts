import { describe, expect, test } from '@jest/globals';
import { afterJobs } from '../../src/backends/virtual/drift.js';
import { Chip } from '../../src/backends/virtual/physics/chip.js';
import { diagonalStates } from '../../src/backends/virtual/physics/density.js';
import { Playback } from '../../src/backends/virtual/physics/playback.js';
import { score } from '../../src/backends/virtual/score.js';
import { withConditions } from '../../src/backends/virtual/wild.js';
import { linspace, mean, range, sum } from '../../src/common/numbers.js';
import { compile } from '../../src/compiler/compile.js';
import { measure, x, x90 } from '../../src/operations/gates.js';
import { idle, squarePulse } from '../../src/operations/pulses.js';
import { over } from '../../src/schedule/schedule.js';
import { coldChip, DRIVE, largestGap, perfectValues, rig, withQubits } from './rig.js';

const { abs, cos, exp, hypot, log10, sqrt, PI } = Math;

const TIMELESS = { t1: 0.04, t2Echo: 0.04, t2Star: 0.04 };
const wild = (conditions, change = {}) => withConditions(coldChip(1, change), conditions);

function trackOf(truth, body, overlay = {}) {
  const program = compile({ name: 'test', shots: 1, sections: [{ overlay, body }] }, perfectValues(truth));
  return new Playback(new Chip(truth), program).track('q0');
}

describe('photons', () => {
  const truth = wild([{ name: 'fragile-readout', size: 15 }], TIMELESS);
  const { frequency, linewidth, dispersiveShift, photons } = truth.qubits[0].resonator;
  // With the resonator in the same place for every level, the photon number has a closed form.
  const unpulled = (change = {}) =>
    withQubits(truth, { ...change, resonator: { ...truth.qubits[0].resonator, dispersiveShift: 0, lambShift: 0 } });
  const readout = (count, more = {}) => ({
    'q0.readout_frequencies': frequency,
    'q0.readout_pulse_amplitudes': sqrt(count / photons.atFullScale),
    ...more,
  });
  const outcomesOf = (chip, overlay) => trackOf(chip, [measure('q0')], overlay).measurements[0].readout.outcomes;
  const chanceOf = (outcomes, level) =>
    sum(outcomes.map(({ levelAfter, chance }) => (levelAfter === level ? chance : 0)));
  /** The integral of (n / n₀)⁴ over the pulse, in microseconds, as the resonator rings up. */
  const exposure = (count) =>
    1.5 * mean(range(1500).map((t) => ((count * (1 - exp(-PI * linewidth * (t + 0.5) * 1e-9)) ** 2) / 15) ** 4));

  test.each([5, 12, 25])('%i of them lift the levels as the rate equations say', (count) => {
    const [ground, excited] = outcomesOf(unpulled(), readout(count));
    const dose = exposure(count);
    expect(-Math.log(chanceOf(excited, 1)) / dose).toBeCloseTo(1, 1);
    expect(chanceOf(ground, 0)).toBeCloseTo(exp(-dose / 10), 2);
    expect(chanceOf(ground, 1)).toBeCloseTo((exp(-dose / 10) - exp(-dose)) / 9, 2);
    expect(sum([0, 1, 2].map((level) => chanceOf(ground, level)))).toBeCloseTo(1, 7);
  });

  test.each([100e-9, 1000e-9])('a short acquisition %s s into the pulse spares the qubit nothing', (offset) => {
    const delay = truth.feedlines[0].timeOfFlight + offset;
    const short = readout(10, { 'q0.acquisition_delays': delay, 'q0.acquisition_duration': 300e-9 });
    expect(chanceOf(outcomesOf(unpulled(), short)[1], 2) / (1 - exp(-exposure(10)))).toBeCloseTo(1, 1);
  });

  test('too few to lift anything leave decay and the signal as on a tidy chip', () => {
    const tidy = coldChip(1, { t1: 10e-6, t2Echo: 10e-6, t2Star: 10e-6 });
    const [before, after] = [tidy, withConditions(tidy, [])].map((chip) => outcomesOf(chip, readout(1e-3))[1]);
    const signal = (outcomes) => sum(outcomes.map(({ chance, i }) => chance * i));
    expect(chanceOf(after, 0)).toBeCloseTo(1 - exp(-0.15), 6);
    expect(signal(after) / signal(before)).toBeCloseTo(1, 2);
  });

  test('the score gives the chance that the present readout lifts level 1', () => {
    const set = perfectValues(unpulled());
    for (const [key, value] of Object.entries(readout(8))) set.set('q0', key.slice(3), value);
    const { readout_transition_probabilities: chance } = score(unpulled(), set).q0.truth;
    expect(chance / (1 - exp(-exposure(8)))).toBeCloseTo(1, 1);
  });

  test('those left over shift and dephase as the two fields of the resonator say', () => {
    const narrow = wild([{ name: 'narrow-resonator', size: 0.3e6 }], TIMELESS);
    const resonator = narrow.qubits[0].resonator;
    const [kappa, chi] = [2 * PI * resonator.linewidth, 2 * PI * resonator.dispersiveShift];
    const overlay = {
      'q0.readout_frequencies': resonator.frequency + resonator.dispersiveShift,
      'q0.readout_pulse_amplitudes': 0.03,
      'q0.readout_pulse_durations': 20e-6,
      'q0.acquisition_delays': 0,
    };
    const steady = (resonator.photons.atFullScale * 0.03 ** 2) / (1 + ((2 * chi) / kappa) ** 2);
    const waits = [0.2e-6, 0.5e-6, 1e-6, 4e-6];
    const found = waits.map((wait) => {
      const track = trackOf(narrow, [measure('q0'), idle(0.3e-6), x90('q0'), idle(wait), x90('q0')], overlay);
      return track.evolution.run(diagonalStates([1]), track.drive, 20_000, track.shotLength)[1];
    });
    // ρ01 gains the integral of 2iχ · α₀ · α₁*, where the two fields start alike and ring down 2χ apart.
    const expected = waits.map((wait) => {
      const step = (wait + 40e-9) / 2000;
      const terms = range(2000).map((k) => [
        2 * chi * steady * exp(-kappa * (0.32e-6 + (k + 0.5) * step)) * step,
        2 * chi * (k + 0.5) * step,
      ]);
      const [phase, loss] = [Math.cos, Math.sin].map((part) => sum(terms.map(([size, angle]) => size * part(angle))));
      return (1 + exp(-loss) * cos(phase)) / 2;
    });
    expect(Math.min(...expected)).toBeLessThan(0.95);
    expect(largestGap(found, expected)).toBeLessThan(2e-3);
  });

  test('a readout that is 20 dB stronger is the same as ten times the amplitude', () => {
    const [plain, loud] = [wild([]), wild([{ name: 'loud-readout', size: 20 }])];
    const at = (amplitude) => ({
      'q0.readout_frequencies': frequency + dispersiveShift,
      'q0.readout_pulse_amplitudes': amplitude,
    });
    const flat = (outcomes) => outcomes.flat().flatMap(({ chance, i, q }) => [chance, i, q]);
    expect(largestGap(flat(outcomesOf(loud, at(0.02))), flat(outcomesOf(plain, at(0.2))))).toBeLessThan(1e-9);
  });
});

describe('dephasing', () => {
  const t = linspace(0, 60e-6, 31);
  const ramsey = (truth, times) => rig(truth).excitation([x90('q0'), idle('t'), x90('q0')], { t: times });
  const echo = (truth, times) =>
    rig(truth).excitation([x90('q0'), idle('t / 2'), x('q0'), idle('t / 2'), x90('q0')], { t: times });

  test('two frequencies beat in Ramsey, and not in an echo', () => {
    const truth = wild([{ name: 'two-frequencies', size: 130e3 }]);
    const { t2Star } = truth.qubits[0];
    const expected = t.map((wait) => (1 + exp(-wait / t2Star) * cos(PI * 130e3 * (wait + 30e-9))) / 2);
    expect(largestGap(ramsey(truth, t), expected)).toBeLessThan(0.006);
    expect(largestGap(echo(truth, t), echo(wild([]), t))).toBeLessThan(0.002);
  });

  test('Gaussian decays fall to 1/e at the two T2', () => {
    const truth = coldChip(1, { t1: 1e-3, t2Echo: 40e-6, t2Star: 8e-6, gaussianShare: 1 });
    const gaussian = (time, sign) =>
      t.map((wait) => (1 + sign * exp(-wait / 2e-3 - (1 - time / 2e-3) * (wait / time) ** 2)) / 2);
    expect(largestGap(ramsey(truth, t), gaussian(8e-6, 1))).toBeLessThan(1e-3);
    expect(largestGap(echo(truth, t), gaussian(40e-6, -1))).toBeLessThan(1e-3);
    const drawn = wild(['gaussian-dephasing']);
    expect(2 * ramsey(drawn, [drawn.qubits[0].t2Star])[0] - 1).toBeCloseTo(exp(-1), 2);
    expect(1 - 2 * echo(drawn, [drawn.qubits[0].t2Echo])[0]).toBeCloseTo(exp(-1), 2);
  });
});

describe('lines', () => {
  /** The size of the steady signal, over that of a plain cable. */
  function scan(truth, f) {
    const [line] = truth.feedlines;
    const overlay = {
      'q0.readout_frequencies': 'f',
      'q0.readout_pulse_amplitudes': 1e-3,
      'q0.readout_pulse_durations': 4e-6,
      'q0.acquisition_delays': 3.9e-6,
      'q0.acquisition_duration': 100e-9,
    };
    const { i, q } = rig(truth).play([{ sweep: over({ f }), overlay, body: [idle(0.01), measure('q0')] }], 1e15).q0;
    return f.map((probe, k) => hypot(i[k], q[k]) / (1e-3 * line.gain * exp(line.slope * (probe - line.centre))));
  }
  const { resonator } = coldChip().qubits[0];
  const symmetric = { resonator: { ...resonator, asymmetry: 0 } };
  const offsets = linspace(-8, 8, 33);
  const f = offsets.map((offset) => resonator.frequency + (offset * resonator.linewidth) / 2);

  test('in reflection a resonator with little loss barely dips', () => {
    const expected = offsets.map((offset) => hypot(1 - 2 * 0.95, offset) / hypot(1, offset));
    expect(largestGap(scan(wild([{ name: 'reflection', size: 0.95 }], symmetric), f), expected)).toBeLessThan(1e-3);
  });

  test('in transmission it is a peak over what goes round it', () => {
    const expected = offsets.map((offset) => hypot(0.01 - resonator.depth, 0.01 * offset) / hypot(1, offset));
    expect(largestGap(scan(wild([{ name: 'transmission', size: 0.01 }], symmetric), f), expected)).toBeLessThan(1e-3);
  });

  test('a strong tone punches out a neighbour’s resonator too', () => {
    const truth = withConditions(coldChip(2), []);
    const { frequency, lambShift, linewidth, punchOutAmplitude } = truth.qubits[1].resonator;
    const probes = linspace(frequency - 15e6, frequency + 5e6, 101);
    const [quiet, loud] = [1e-3, 10 * punchOutAmplitude].map((amplitude) => {
      const line = new Chip(truth).readoutLine('q0');
      const sizes = probes.map((probe) => {
        const tone = { start: 0, duration: 2000, amplitude, phase: 0, frequency: probe };
        const { real, imag } = line.mean({ duration: 2000, frequency: probe, tones: [tone] }, 0);
        return hypot(real, imag);
      });
      return probes[sizes.indexOf(Math.min(...sizes))];
    });
    expect(abs(quiet - loud - lambShift)).toBeLessThan(linewidth / 4);
  });

  test('a filter has its ripple, and passes half the power at its edge', () => {
    const truth = wild([{ name: 'purcell-filter', size: 2 }], { resonator: { ...resonator, depth: 0 } });
    const [{ centre, filter }] = truth.feedlines;
    const detunings = linspace(0, filter.bandwidth, 201);
    const sizes = scan(
      truth,
      detunings.map((detuning) => centre + detuning),
    );
    const ripple = sizes.map((size, k) => 20 * log10(size * hypot(1, ((2 * detunings[k]) / filter.bandwidth) ** 2)));
    expect(Math.max(...ripple) - Math.min(...ripple)).toBeCloseTo(2, 1);
  });

  test('a mixer’s image and leakage drive the qubit from far away, as weak pulses on resonance do', () => {
    const truth = wild(['spurs']);
    const { frequency, mixer } = truth.qubits[0];
    const driven = (chip, carrier, amplitude) =>
      rig(chip).excitation([squarePulse({ ...DRIVE, duration: 400e-9, amplitude })], undefined, {
        overlay: { 'q0.xy_pulse_frequencies': carrier },
      })[0];
    const plain = [mixer.image * 0.1, mixer.leakage].map((amplitude) => driven(wild([]), frequency, amplitude));
    const ghosts = [2, 1].map((order) => driven(truth, frequency + order * mixer.intermediateFrequency, 0.1));
    expect(Math.min(...plain)).toBeGreaterThan(0.01);
    expect(largestGap(ghosts, plain)).toBeLessThan(1e-4);
  });
});

test('from job to job T1 switches between the ends of its range, and the readout phase walks', () => {
  const truth = wild([
    { name: 'switching-t1', size: 2.5 },
    { name: 'phase-walk', size: 12 },
  ]);
  const chips = range(300).map((jobs) => afterJobs(truth, jobs));
  const lifetimes = [...new Set(chips.map(({ qubits }) => qubits[0].t1))].sort((a, b) => a - b);
  expect(lifetimes).toEqual(score(truth, perfectValues(truth)).q0.ranges.t1);
  expect(lifetimes[1] / lifetimes[0]).toBeCloseTo(2.5, 9);
  const steps = chips.slice(1).map(({ feedlines }, k) => feedlines[0].phase - chips[k].feedlines[0].phase);
  expect(abs((sqrt(mean(steps.map((step) => step * step))) * 180) / PI - 12)).toBeLessThan(1.5);
});
