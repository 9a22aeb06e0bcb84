import { expect, test } from '@jest/globals';
import { compile } from '../../src/compiler/compile.js';
import { channelsOf } from '../../src/compiler/points.js';
import { splitSoftwareSweeps } from '../../src/compiler/slice.js';
import { allXy, heterodyneSpectroscopy, rabi, ramsey, readoutCalibration } from '../../src/schedule/library/index.js';
import type { Schedule } from '../../src/schedule/schedule.js';
import { pointsOf, READOUT } from '../compiler/helpers.js';
import { LIBRARY_CASES, librarySet } from '../support/library-cases.js';

const programOf = (schedule: Schedule) => compile(schedule, librarySet());
const qubit = 'q0';

/** From quantify-scheduler 0.28.1: when the last pulses and acquisitions start, and how long the shot is, in ns. */
const QUANTIFY_TIMES: Record<string, number[]> = {
  heterodyne_spec_sched: [5000, 5100, 5700],
  heterodyne_spec_sched_nco: [39300, 44900, 45000, 50600, 50700, 51300],
  two_tone_spec_sched: [5000, 6060, 6160, 6760],
  two_tone_spec_sched_nco: [53380, 53480, 59080, 60140, 60240, 61140],
  rabi_sched: [108760, 108880, 119680, 119728, 119848, 120648],
  rabi_pulse_sched: [5000, 5092, 5192, 5792],
  ramsey_sched: [128800, 139600, 143800, 143840, 143960, 144760],
  t1_sched: [128280, 128400, 139200, 143400, 143520, 144320],
  echo_sched: [139600, 141700, 143800, 143840, 143960, 144760],
  allxy_sched: [219200, 230000, 230040, 230080, 230200, 231000],
  readout_calibration_sched: [10000, 10120, 20920, 20960, 21080, 21880],
  trace_schedule: [5060, 5160, 5760],
  trace_schedule_circuit_layer: [0, 120, 920],
  two_tone_trace_schedule: [5000, 6060, 6160, 6760],
  nv_dark_esr_sched: [94000, 95000, 125000, 125000, 125000, 141000],
};

test.each(LIBRARY_CASES)('$quantify keeps Quantify’s times', ({ quantify, schedule }) => {
  const times = [];
  let end = 0;
  for (const { duration, played } of pointsOf(programOf(schedule))) {
    for (const { kind, time } of played) if (kind === 'pulse' || kind === 'acquire') times.push(end + time);
    end += duration;
  }
  expect([...times.slice(-5), end]).toEqual(QUANTIFY_TIMES[quantify]);
});

test('AllXY’s pairs leave five qubits in 0, twelve on the equator and four in 1', () => {
  const heights = pointsOf(programOf(allXy({ qubit }))).map(({ played }) => {
    const [a, b] = played.map(({ amplitude, phase }) => ({
      theta: (Number(amplitude) / 0.4) * Math.PI,
      phi: Number(phase),
    }));
    const z = Math.cos(a.theta) * Math.cos(b.theta) - Math.sin(a.theta) * Math.sin(b.theta) * Math.cos(a.phi - b.phi);
    return Math.round(z * 1e6) / 1e6 + 0;
  });
  expect(heights).toEqual([...Array(5).fill(1), ...Array(12).fill(0), ...Array(4).fill(-1)]);
});

test('Ramsey’s phase follows the delay that is played', () => {
  const [{ played }] = pointsOf(programOf(ramsey({ qubit, delays: 250.4e-9, detuning: -1e6 })));
  expect(played[1].phase).toBeCloseTo(-Math.PI / 2, 12);
});

test('Rabi sweeps the duration too', () => {
  const [{ events }] = programOf(rabi({ qubit, amplitudes: 0.1, durations: [20e-9, 40e-9] })).segments;
  expect(events[0]).toMatchObject({ amplitude: 0.1, duration: [20, 40] });
});

test('plain spectroscopy takes a job for each frequency', () => {
  const readout = { ...READOUT, amplitude: 0.1, duration: 1e-6, acquisitionDelay: 0, integrationTime: 1e-6 };
  const program = programOf(heterodyneSpectroscopy({ readout: { ...readout, frequency: [6e9, 8e9] } }));
  expect(splitSoftwareSweeps(program).map(({ segments }) => segments[0].clocks['q0.ro'])).toEqual([6e9, 8e9]);
});

test('readout calibration keeps every shot', () => {
  const program = programOf(readoutCalibration({ qubit, states: [0, 1, 1], protocol: 'thresholded' }));
  expect(channelsOf(program).get(qubit)).toEqual({ protocol: 'thresholded', binMode: 'append', binsBySegment: [3] });
});

test('refuses what no schedule can play', () => {
  expect(() => allXy({ qubit, elements: 21 })).toThrow('from 0 to 20, not 21');
  expect(() => readoutCalibration({ qubit, states: [2] })).toThrow('0 or 1, not 2');
  expect(() => programOf(rabi({ qubit, amplitudes: [0, 1], durations: [1e-8, 2e-8, 3e-8] }))).toThrow('same number');
});
