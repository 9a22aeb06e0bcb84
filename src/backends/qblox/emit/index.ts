// The Qblox compiler: from a program to the Q1ASM and settings of each job.
import { CalibrationSet } from '../../../calibration/calibration-set.js';
import { deepFreeze, STANDARD_PASSES } from '../../../compiler/compile.js';
import { Pipeline } from '../../../compiler/pipeline.js';
import type { Program } from '../../../compiler/program.js';
import type { Schedule } from '../../../schedule/schedule.js';
import type { Hardware } from '../hardware/hardware.js';
import { assignOscillators } from './clocks.js';
import { type EditProgram, editPrograms } from './edit.js';
import { checkHeadroom } from './headroom.js';
import { emitJobs } from './jobs.js';
import { MEMORY, type Memory } from './limits.js';
import { playLongPulsesAsOffsets } from './offsets.js';
import type { QbloxProgram } from './output.js';
import { checkAcquisitions } from './recordings.js';
import { splitIntoJobs } from './split.js';
import { staggerLanes } from './stagger.js';
import { correctLatencies, sortIntoTracks } from './tracks.js';
import { assignAddresses, checkTriggers } from './triggers.js';
import { correctDistortion, storeWaveforms } from './waveforms.js';

export { collectData } from './collect.js';
export type { EditProgram } from './edit.js';
export type { Memory } from './limits.js';
export type * from './output.js';
export type { RoutedProgram } from './routed-program.js';
export { sequenceJson } from './sequence-file.js';

export interface QbloxOptions {
  /** Returns the Q1ASM that a sequencer is to play instead. */
  readonly editProgram?: EditProgram;
  /** When false, every sweep and loop is unrolled. */
  readonly loops?: boolean;
  /** Other sizes for a sequencer's memories. */
  readonly memory?: Partial<Memory>;
}

function withQbloxPasses<Input>(
  passes: Pipeline<Input, Program>,
  hardware: Hardware,
  { editProgram, loops = true, memory: sizes }: QbloxOptions,
): Pipeline<Input, QbloxProgram> {
  const memory = { ...MEMORY, ...sizes };
  return passes
    .followedBy({
      name: 'route',
      summary: 'Events are sorted into a track for each port and clock',
      run: (program) => sortIntoTracks(program, hardware),
    })
    .followedBy({ name: 'latency', summary: 'Tracks are delayed by their latency corrections', run: correctLatencies })
    .followedBy({
      name: 'feedback',
      summary: 'Triggers get addresses, and multiplexed qubits are staggered',
      run: (routed) => checkTriggers(staggerLanes(assignAddresses(routed))),
    })
    .followedBy({ name: 'oscillators', summary: 'Each track gets its LO and NCO', run: assignOscillators })
    .followedBy({
      name: 'distortion',
      summary: 'Pulses pass through their correction filters',
      run: (routed) => correctDistortion(routed, memory),
    })
    .followedBy({ name: 'offsets', summary: 'Long flat pulses become offsets', run: playLongPulsesAsOffsets })
    .followedBy({
      name: 'waveforms',
      summary: 'Pulses become samples, each kept once, with gains and phases',
      run: (routed) => storeWaveforms(routed, memory),
    })
    .followedBy({
      name: 'limits',
      summary: 'Acquisitions off the grid, and sums past full scale, are refused',
      run: (routed) => checkHeadroom(checkAcquisitions(routed, memory)),
    })
    .followedBy({
      name: 'sequence',
      summary: 'Tracks become Q1ASM on the time grid, in as few jobs as fit',
      run: (routed) => splitIntoJobs(routed, { memory, loops }),
    })
    .followedBy({
      name: 'emit',
      summary: 'Jobs get their settings and bin maps',
      run: (routed) => emitJobs(routed, hardware),
    })
    .followedBy({
      name: 'edit',
      summary: 'The user’s hook edits the Q1ASM',
      run: (compiled) => (editProgram ? editPrograms(compiled, editProgram, memory) : compiled),
    });
}

/** The standard passes, and then those for this hardware. */
export function qbloxPasses(hardware: Hardware, options: QbloxOptions = {}): Pipeline<Schedule, QbloxProgram> {
  return withQbloxPasses(STANDARD_PASSES, hardware, options);
}

/** Compiles a schedule all the way. The result is frozen. */
export function compileForQblox(
  schedule: Schedule,
  set: CalibrationSet,
  hardware: Hardware,
  options?: QbloxOptions,
): QbloxProgram {
  return deepFreeze(qbloxPasses(hardware, options).run(schedule, set));
}

const COMPILED = Pipeline.of({ name: 'compiled', summary: 'The program as it is', run: (program: Program) => program });

/** Takes a compiled program the rest of the way. Its values are already in it, so the passes need none. */
export function emitQblox(program: Program, hardware: Hardware, options: QbloxOptions = {}): QbloxProgram {
  return deepFreeze(withQbloxPasses(COMPILED, hardware, options).run(program, NO_VALUES));
}

const NO_VALUES = CalibrationSet.of({});
