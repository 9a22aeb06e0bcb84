import { checkFits, instructionMemory, type Memory } from './limits.js';
import type { QbloxProgram, SequencerState } from './output.js';

/** `job` counts from 0. The edit must keep the program's duration and the bins that it fills. */
export type EditProgram = (program: string, sequencer: SequencerState, job: number) => string;

/** Lines that hold more than a label or a comment. */
const INSTRUCTION = /^\s*(?:\w+:\s*)?[a-z_]+(?![\w:])/;

export function editPrograms(compiled: QbloxProgram, edit: EditProgram, memory: Memory): QbloxProgram {
  const jobs = compiled.jobs.map((job, index) => ({
    ...job,
    modules: job.modules.map((module) => ({
      ...module,
      sequencers: module.sequencers.map((sequencer) => {
        const program = edit(sequencer.sequence.program, sequencer, index);
        const instructions = program.split('\n').filter((line) => INSTRUCTION.test(line)).length;
        checkFits(sequencer.name, 'instructions after the edit', instructions, instructionMemory(module.type, memory));
        return { ...sequencer, sequence: { ...sequencer.sequence, program } };
      }),
    })),
  }));
  return { ...compiled, jobs };
}
