// Small hardware files, and shorthand for compiling against them.

import { emitQblox, type QbloxOptions, type QbloxProgram } from '../../../src/backends/qblox/emit/index.js';
import { parseHardware } from '../../../src/backends/qblox/hardware/read-hardware.js';
import { CalibrationSet } from '../../../src/calibration/calibration-set.js';
import { compile } from '../../../src/compiler/compile.js';
import type { Operation } from '../../../src/operations/operation.js';
import type { Schedule, Section } from '../../../src/schedule/schedule.js';

export const DRIVE = { port: 'q0:mw', clock: 'q0.01' };
export const READOUT = { port: 'q0:res', clock: 'q0.ro' };
export const FLUX = { port: 'q0:fl', clock: 'cl0.baseband' };

interface Changes {
  modules?: Record<number, object>;
  instruments?: object;
  options?: Record<string, object>;
  graph?: [string, string][];
}

/** One qubit on a QCM-RF, a QRM-RF and a QCM, in the form that Quantify reads too. */
export function rackFile({ modules, instruments, options, graph = [] }: Changes = {}) {
  return {
    config_type: 'quantify_scheduler.backends.qblox_backend.QbloxHardwareCompilationConfig',
    hardware_description: {
      cluster0: {
        instrument_type: 'Cluster',
        ref: 'internal',
        modules: {
          1: { instrument_type: 'QCM_RF' },
          2: { instrument_type: 'QRM_RF' },
          3: { instrument_type: 'QCM' },
          ...modules,
        },
      },
      ...instruments,
    },
    hardware_options: {
      ...options,
      modulation_frequencies: {
        'q0:mw-q0.01': { lo_freq: 4.973e9 },
        'q0:res-q0.ro': { lo_freq: 7.123e9 },
        ...options?.modulation_frequencies,
      },
    },
    connectivity: {
      graph: [
        ['cluster0.module1.complex_output_0', 'q0:mw'],
        ['cluster0.module2.complex_output_0', 'q0:res'],
        ['cluster0.module2.complex_input_0', 'q0:res'],
        ['cluster0.module3.real_output_0', 'q0:fl'],
        ...graph,
      ],
    },
  };
}

export const rack = (changes?: Changes) => parseHardware(rackFile(changes), 'hardware.json');

export const CLOCKS = { 'q0.01': 5.05e9, 'q0.ro': 7.06e9 };

export function scheduleOf(content: readonly Operation[] | Section, shots = 1, clocks = {}): Schedule {
  const section = 'body' in content ? content : { body: content };
  return { name: 'test', shots, clocks: { ...CLOCKS, ...clocks }, sections: [section] };
}

export const programOf = (schedule: Schedule, set = CalibrationSet.of({})) => compile(schedule, set);

export function emit(content: readonly Operation[] | Section, options?: QbloxOptions, hardware = rack()) {
  return emitQblox(programOf(scheduleOf(content)), hardware, options);
}

export function sequencersOf(compiled: QbloxProgram, job = 0) {
  return compiled.jobs[job].modules.flatMap(({ sequencers }) => sequencers);
}

export function sequencerOf(compiled: QbloxProgram, port: string, job = 0) {
  return sequencersOf(compiled, job).find((sequencer) => sequencer.port === port)!;
}

export const linesOf = ({ sequence }: { sequence: { program: string } }) => sequence.program.trimEnd().split('\n');
