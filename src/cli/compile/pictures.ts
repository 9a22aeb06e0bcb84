// The timing table and diagrams of one point.

import {
  circuitDiagram,
  formatTimingTable,
  type Program,
  pointCount,
  pulseDiagram,
  timingTable,
  waveformDiagram,
} from '../../api/compiler.js';
import type { QbloxProgram } from '../../backends/qblox/emit/index.js';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { choosePoint } from '../../compiler/inspect/point.js';
import type { Schedule } from '../../schedule/schedule.js';
import { note } from '../output.js';

/** By port, in the job that plays this point of the whole program. */
function oscillatorsAt({ jobs }: QbloxProgram, point: number): Record<string, number> {
  const job = jobs.findLast(({ firstPoint }) => firstPoint <= point);
  const sequencers = job?.modules.flatMap((module) => module.sequencers) ?? [];
  return Object.fromEntries(sequencers.flatMap(({ port, lo }) => (lo === undefined ? [] : [[port, lo]])));
}

/** One that cannot be drawn, being too long for instance, is left out with a note. */
export function pictures(
  schedule: Schedule,
  set: CalibrationSet,
  program: Program,
  compiled: QbloxProgram,
  { section, point }: { readonly section?: string; readonly point?: number },
): [name: string, content: string][] {
  const isNumber = /^\d+$/.test(section ?? '') && !program.segments.some(({ name }) => name === section);
  const choice = { section: isNumber ? Number(section) : section, point };
  const chosen = choosePoint(program, choice);
  const localOscillators = oscillatorsAt(
    compiled,
    sum(program.segments.slice(0, chosen.index).map(pointCount)) + chosen.point,
  );
  const drawings = {
    'timing.txt': () => `${formatTimingTable(timingTable(schedule, set, choice))}\n`,
    'circuit.svg': () => circuitDiagram(schedule, set, choice),
    'pulses.svg': () => pulseDiagram(program, choice),
    'waveforms.svg': () => waveformDiagram(program, { ...choice, localOscillators }),
  };
  return Object.entries(drawings).flatMap(([name, draw]): [string, string][] => {
    try {
      return [[name, draw()]];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      note(`note: ${name} is left out: ${error.message}`);
      return [];
    }
  });
}
