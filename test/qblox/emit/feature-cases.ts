// Programs that use the instructions and settings which no library schedule does.
import type { Hardware } from '../../../src/backends/qblox/hardware/hardware.js';
import { linspace, range } from '../../../src/common/numbers.js';
import { multiplex } from '../../../src/compiler/multiplex.js';
import type { Program } from '../../../src/compiler/program.js';
import {
  acquire,
  dragPulse,
  idle,
  marker,
  shiftPhase,
  squarePulse,
  voltageOffset,
} from '../../../src/operations/pulses.js';
import { after, conditional, loop, over, together } from '../../../src/schedule/schedule.js';
import { DRIVE, FLUX, programOf, READOUT, rack, scheduleOf } from './rack.js';

const LASERS = { red_laser: 'ge0', spinpump_laser: 'ge1', green_laser: 'ionization' };
const lasers = Object.keys(LASERS);

/** Each laser goes through an acousto-optic modulator of its own. */
export const NV_RACK = rack({
  modules: { 4: { instrument_type: 'QRM' }, 5: { instrument_type: 'QCM' } },
  instruments: Object.fromEntries(
    lasers.flatMap((name) => [
      [name, { instrument_type: 'LocalOscillator', power: 1 }],
      [`${name}_aom`, { instrument_type: 'OpticalModulator' }],
    ]),
  ),
  options: {
    modulation_frequencies: {
      'qe0:mw-qe0.spec': { interm_freq: 200e6 },
      ...Object.fromEntries(
        Object.values(LASERS).map((name) => [`qe0:optical_control-qe0.${name}`, { interm_freq: 200e6 }]),
      ),
    },
    sequencer_options: { 'qe0:optical_readout-qe0.ge0': { ttl_acq_threshold: 0.5 } },
  },
  graph: [
    ['cluster0.module1.complex_output_1', 'qe0:mw'],
    ['cluster0.module4.real_input_0', 'qe0:optical_readout'],
    ...lasers.flatMap((name, index): [string, string][] => [
      [`cluster0.module5.real_output_${index}`, `${name}_aom.if`],
      [`${name}.output`, `${name}_aom.lo`],
      [`${name}_aom.out`, 'qe0:optical_control'],
    ]),
  ],
});

/** Six qubits to a QRM-RF and two to a QCM-RF, from q1 on. */
export function chipRack(qubits: number): Hardware {
  const slotOf = (index: number, perModule: number, first: number) => first + Math.floor(index / perModule);
  const lines = range(qubits).flatMap((index) => [
    {
      type: 'QRM_RF',
      slot: slotOf(index, 6, 4),
      output: 0,
      port: `q${index + 1}:res`,
      clock: `q${index + 1}.ro`,
      lo: 7e9,
    },
    {
      type: 'QCM_RF',
      slot: slotOf(index, 2, 8),
      output: index % 2,
      port: `q${index + 1}:mw`,
      clock: `q${index + 1}.01`,
      lo: 5e9,
    },
  ]);
  return rack({
    modules: Object.fromEntries(lines.map(({ slot, type }) => [slot, { instrument_type: type }])),
    options: {
      modulation_frequencies: Object.fromEntries(
        lines.map(({ port, clock, lo }) => [`${port}-${clock}`, { lo_freq: lo }]),
      ),
    },
    graph: lines.map(({ slot, output, port }) => [`cluster0.module${slot}.complex_output_${output}`, port]),
  });
}

/** Rounds of active reset, a pulse, a swept wait and a measurement. */
export function resetLane(qubit: string, rounds: number, waits: readonly number[], shots = 2): Program {
  const [drive, readout] = [
    { port: `${qubit}:mw`, clock: `${qubit}.01` },
    { port: `${qubit}:res`, clock: `${qubit}.ro` },
  ];
  const flip = dragPulse({ ...drive, amplitude: 0.4, drag: 0.1, duration: 20e-9 });
  const measure = (options: object) =>
    together(
      squarePulse({ ...readout, amplitude: 0.1, duration: 600e-9 }),
      acquire({ ...readout, duration: 600e-9, ...options }),
    );
  const round = [
    measure({ protocol: 'thresholded', channel: null, feedback: qubit }),
    after(400e-9, conditional(qubit, flip)),
  ];
  const body = [loop(rounds, ...round, idle(500e-9)), flip, idle('wait'), measure({ channel: qubit })];
  return programOf(
    scheduleOf({ sweep: over({ wait: waits }), body }, shots, { [drive.clock]: 5.1e9, [readout.clock]: 7.1e9 }),
  );
}

const pulse = (fields = {}) => dragPulse({ ...DRIVE, amplitude: 0.5, drag: 0.2, duration: 20e-9, ...fields });
const weights = { i: linspace(1, 0, 400), q: linspace(0, -1, 400) };
const caseOf = (content: Parameters<typeof scheduleOf>[0], hardware = rack()) => ({
  program: programOf(scheduleOf(content, 2)),
  hardware,
});

export const FEATURE_CASES: Record<string, { program: Program; hardware: Hardware }> = {
  'sweeps through negative values and past the wait limit': caseOf({
    sweep: over(
      { amplitude: linspace(-0.9, 0.9, 7) },
      { frequency: linspace(4.6e9, 5.1e9, 14), phase: linspace(0, -40, 14), wait: linspace(1e-6, 400e-6, 14) },
    ),
    clocks: { [DRIVE.clock]: 'frequency' },
    body: [pulse({ amplitude: 'amplitude', phase: 'phase' }), idle('wait'), pulse()],
  }),
  'a loop of short pulses with a swept count': caseOf({
    sweep: over({ count: range(12).map((step) => 40 * step) }),
    body: [idle(1e-6), loop('count', pulse({ duration: 12e-9 }), shiftPhase(DRIVE.clock, 0.1))],
  }),
  'a sweep that is only just slow enough to loop': caseOf({
    sweep: over({ amplitude: linspace(0.1, 0.7, 300) }),
    body: [pulse({ amplitude: 'amplitude' }), idle(120e-9)],
  }),
  'a sweep that is too fast to loop': caseOf({
    sweep: over({ amplitude: linspace(0.1, 0.7, 300) }),
    body: [pulse({ amplitude: 'amplitude' })],
  }),
  'every protocol on one line': caseOf({
    sweep: over({ length: [400e-9, 333e-9, 500e-9] }),
    body: [
      acquire({ ...READOUT, duration: 400e-9, protocol: 'weighted', weights, binMode: 'append', channel: 'weighted' }),
      acquire({ ...READOUT, duration: 400e-9, protocol: 'weighted', weights, channel: null }),
      acquire({ ...READOUT, duration: 'length', channel: 'integrated' }),
      acquire({
        ...READOUT,
        duration: 600e-9,
        protocol: 'thresholded',
        rotation: 1,
        threshold: 0.01,
        channel: 'states',
      }),
    ],
  }),
  'staggered active reset': {
    program: multiplex(range(3).map((index) => resetLane(`q${index + 1}`, 5, linspace(0, 2e-6 * (index + 1), 6)))),
    hardware: chipRack(3),
  },
  'filters, markers and mixer calibration': caseOf(
    [
      together(pulse(), marker('q0:switch', 100e-9), squarePulse({ ...FLUX, amplitude: 0.3, duration: 300e-9 })),
      voltageOffset(FLUX, 0),
      squarePulse({ ...READOUT, amplitude: 0.1, duration: 200e-9 }),
      acquire({ ...READOUT, duration: 400e-9 }),
    ],
    rack({
      modules: {
        1: { instrument_type: 'QCM_RF', digital_output_0: { distortion_correction_latency_compensation: 34 } },
        2: { instrument_type: 'QRM_RF', complex_output_0: { marker_debug_mode_enable: true } },
      },
      options: {
        distortion_corrections: {
          'q0:fl-cl0.baseband': { exp1_coeffs: [2000, -0.1], fir_coeffs: range(32).map((k) => 0.5 ** (k + 1)) },
        },
        mixer_corrections: {
          'q0:mw-q0.01': { auto_lo_cal: 'on_lo_freq_change', auto_sideband_cal: 'on_interm_freq_change' },
          'q0:res-q0.ro': { dc_offset_i: -0.02, dc_offset_q: 0.01, amp_ratio: 0.99, phase_error: -4 },
        },
      },
      graph: [['cluster0.module1.digital_output_0', 'q0:switch']],
    }),
  ),
};
