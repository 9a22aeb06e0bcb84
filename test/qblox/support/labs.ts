import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Backend } from '../../../src/backends/backend.js';
import { writeJson } from '../../../src/common/json-file.js';
import type { Program } from '../../../src/compiler/program.js';

/** q0 on RF modules, q1 behind an external oscillator, and the NV centre qe0. */
export const HARDWARE = {
  hardware_description: {
    c: {
      instrument_type: 'Cluster',
      ref: 'internal',
      modules: {
        1: { instrument_type: 'QCM_RF' },
        2: { instrument_type: 'QRM_RF' },
        3: { instrument_type: 'QCM' },
        4: { instrument_type: 'QRM' },
        5: { instrument_type: 'QCM' },
        6: { instrument_type: 'QRC' },
        7: { instrument_type: 'QTM' },
      },
    },
    ...Object.fromEntries(
      ['source', 'red_laser', 'green_laser', 'spinpump_laser'].flatMap((name) => [
        [name, { instrument_type: 'LocalOscillator', power: 7 }],
        [`${name}_mixer`, { instrument_type: name === 'source' ? 'IQMixer' : 'OpticalModulator' }],
      ]),
    ),
  },
  hardware_options: {
    modulation_frequencies: {
      'q0:mw-q0.01': { lo_freq: 5e9 },
      'q0:res-q0.ro': { lo_freq: 7e9 },
      'q1:mw-q1.01': { interm_freq: 50e6 },
      'qe0:mw-qe0.spec': { interm_freq: 100e6 },
      'qe0:optical_readout-qe0.ge0': { interm_freq: 0 },
      ...Object.fromEntries(
        ['ge0', 'ge1', 'ionization'].map((clock) => [`qe0:optical_control-qe0.${clock}`, { interm_freq: 200e6 }]),
      ),
    },
    output_att: { 'q0:res-q0.ro': 20 },
    mixer_corrections: { 'q0:mw-q0.01': { dc_offset_i: -0.01, amp_ratio: 0.98, phase_error: -4 } },
    sequencer_options: { 'qe0:optical_readout-qe0.ge0': { ttl_acq_threshold: 0.5 } },
  },
  connectivity: {
    graph: [
      ['c.module1.complex_output_0', 'q0:mw'],
      ['c.module1.complex_output_1', 'qe0:mw'],
      ['c.module2.complex_output_0', ['q0:res', 'q1:res']],
      ['c.module4.real_input_0', 'qe0:optical_readout'],
      ...[
        ['source', 'module5.complex_output_0', 'q1:mw'],
        ...['red_laser', 'green_laser', 'spinpump_laser'].map((name, index) => [
          name,
          `module3.real_output_${index}`,
          'qe0:optical_control',
        ]),
      ].flatMap(([name, channel, port]) => [
        [`c.${channel}`, `${name}_mixer.if`],
        [`${name}.output`, `${name}_mixer.lo`],
        [`${name}_mixer.rf`, port],
      ]),
    ],
  },
};

/** A new folder inside `parent`, with a hardware.json. */
export function labWith(parent: string, hardware: object = HARDWARE) {
  const folder = mkdtempSync(join(parent, 'lab-'));
  writeJson(join(folder, 'hardware.json'), hardware);
  return folder;
}

export const play = (backend: Backend, program: Program, signal = new AbortController().signal) =>
  backend.execute({ program, place: { run: 1, job: program.name } }, signal);
