import { describe, expect, test } from '@jest/globals';
import { formatTimingTable, modulatedWaveforms, spectrumOf, timingTable } from '../../src/api/compiler.js';
import { range } from '../../src/common/numbers.js';
import { measure, x, x90 } from '../../src/operations/gates.js';
import { idle, resetPhase, setFrequency, shiftPhase, voltageOffset } from '../../src/operations/pulses.js';
import { after, labelled, loop, over, together } from '../../src/schedule/schedule.js';
import { librarySet } from '../support/library-cases.js';
import { compiled, DRIVE, scheduleOf, square } from './helpers.js';

describe('the timing table', () => {
  const schedule = scheduleOf([labelled('first', x90('q0')), loop('n', after(1e-8, x('q0')))], {
    sweep: over({ n: [0, 3] }),
  });

  test('lists one point, with a loop’s first turn', () => {
    expect(
      formatTimingTable(timingTable(schedule, librarySet(), { point: 1 }))
        .split('\n')
        .map((row) => row.trim().split(/ {2,}/)),
    ).toEqual([
      ['start (ns)', 'length (ns)', 'operation', 'port', 'clock', 'detail', 'gate', 'label'],
      ['0', '40', 'pulse', 'q0:mw', 'q0.01', 'gaussian, amplitude 0.2, DRAG 0.15', 'rxy(90°, 0°) q0', 'first'],
      ['40', '150', 'loop', '3 × 50 ns'],
      ['50', '40', 'pulse', 'q0:mw', 'q0.01', 'gaussian, amplitude 0.4, DRAG 0.15', 'x q0'],
      [''],
    ]);
    expect(timingTable(schedule, librarySet())).toMatchObject([{ duration: 40e-9 }, { kind: 'loop', duration: 0 }]);
  });

  test('shows an overlap, and passes no control character to the terminal', () => {
    const rows = timingTable(scheduleOf([labelled('\u001b[2J', together(x('q0'), x('q0')))]), librarySet());
    expect(rows.map(({ start }) => start)).toEqual([0, 0]);
    expect(formatTimingTable(rows)).not.toContain('\u001b');
  });

  test('refuses a point or a section that is not there', () => {
    expect(() => timingTable(schedule, librarySet(), { point: 2 })).toThrow('points 0 to 1, and no point 2');
    expect(() => timingTable(schedule, librarySet(), { section: 'rabi' })).toThrow('unknown section "rabi"');
  });
});

describe('modulated waveforms', () => {
  test('follow the clock through changes of phase and frequency, even within a pulse', () => {
    const changes = [shiftPhase('q0.01', 1), setFrequency('q0.01', 'f'), resetPhase('q0.01')].map((change) =>
      after(10e-9, change),
    );
    const body = [idle(7e-9), together({ ...square(40, 0.5), phase: 0.25 }, loop(1, ...changes))];
    const program = compiled(body, { sweep: over({ f: [5e9, 4.97e9] }) });
    const [{ i, q, start }] = modulatedWaveforms(program, { point: 1, localOscillators: { 'q0:mw': 5e9 } });
    const turns = (t: number) => (t < 20 ? 0.05 * (t + 7) : t < 30 ? 0.05 * 27 - 0.03 * (t - 20) : -0.03 * (t - 30));
    expect([start, i.length]).toEqual([7e-9, 40]);
    for (const t of range(40)) {
      const angle = 2 * Math.PI * turns(t) + 0.25 + (t >= 10 && t < 30 ? 1 : 0);
      expect(Math.hypot(i[t] - 0.5 * Math.cos(angle), q[t] - 0.5 * Math.sin(angle))).toBeLessThan(1e-9);
    }
  });

  test('a window is that part of the whole', () => {
    const program = compiled([x('q0'), measure('q0')]);
    const parts = modulatedWaveforms(program, { from: 13e-9, to: 57e-9 }).map(({ q }) => q);
    expect(parts).toEqual(modulatedWaveforms(program).map(({ q }) => q.slice(13, 57)));
  });

  test('an offset adds to pulses, and holds into the next point', () => {
    const flux = { port: 'q0:fl', clock: 'cl0.baseband' };
    const program = compiled([square(1, 0.5, flux), voltageOffset(flux, 'bias'), idle(1e-9)], {
      sweep: over({ bias: [0.25, -1] }),
    });
    expect([0, 1].map((point) => [...modulatedWaveforms(program, { point })[0].i])).toEqual([
      [0.5, 0.25],
      [0.75, -1],
    ]);
  });

  test('refuses what would alias or fill the memory', () => {
    expect(() => modulatedWaveforms(compiled([x('q0')]), { localOscillators: { [DRIVE.port]: 4e9 } })).toThrow(
      'over 500 MHz',
    );
    expect(() => modulatedWaveforms(compiled([x('q0'), idle(1)]))).toThrow('too many samples');
  });
});

describe('a spectrum', () => {
  test.each([-237.3e6, 0, 41.06e6])('finds a tone at %d Hz, with its sign and height', (frequency) => {
    const [i, q] = [Math.cos, Math.sin].map((part) =>
      range(1000).map((t) => 0.3 * part(2e-9 * Math.PI * frequency * t + 1)),
    );
    const { frequencies, amplitudes } = spectrumOf({ i, q });
    const peak = Math.max(...amplitudes);
    expect(Math.abs(frequencies[amplitudes.indexOf(peak)] - frequency)).toBeLessThan(0.13e6);
    expect(Math.abs(peak / 0.3 - 1)).toBeLessThan(0.01);
    expect(Math.max(...amplitudes.filter((_, bin) => Math.abs(frequencies[bin] - frequency) > 20e6))).toBeLessThan(
      1e-4,
    );
  });

  test('refuses what is no trace', () => {
    expect(() => spectrumOf({ i: [1, 2], q: [1] })).toThrow('one length');
    expect(() => spectrumOf({ i: [1, Number.NaN], q: [1, 2] })).toThrow('not finite');
  });
});
