import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import { formatQuantity } from '../../common/units.js';
import { actionsIn, type Program } from '../../compiler/program.js';
import { magnitude } from '../../compiler/swept.js';
import { drivePort, readoutPort } from '../../operations/names.js';

const CEILINGS = [
  [readoutPort, 'max_readout_amplitudes'],
  [drivePort, 'max_drive_amplitudes'],
] as const;

/** The last point of a sweep to the ceiling may be a digit above it. */
const ROUNDING = 1e-9;

/** The built-in experiments plan within the lab's ceilings. This holds every experiment to them, and every option. */
export function checkCeilings({ segments }: Program, set: CalibrationSet): void {
  const loudest = new Map<string, number>();
  for (const action of segments.flatMap(({ events }) => actionsIn(events))) {
    if (action.kind !== 'pulse' && action.kind !== 'offset') continue;
    const size =
      action.kind === 'pulse' ? magnitude(action.amplitude) : Math.hypot(magnitude(action.i), magnitude(action.q));
    loudest.set(action.port, Math.max(size, loudest.get(action.port) ?? 0));
  }
  for (const [port, size] of loudest) {
    const [qubit] = port.split(':');
    const variable = CEILINGS.find(([portOf]) => portOf(qubit) === port)?.[1];
    const ceiling = variable ? Number(set.get(qubit, variable)) : 1;
    if (ceiling < 1 && size > ceiling * (1 + ROUNDING)) {
      throw new InputError(`it would play ${formatQuantity(size)} on ${port}, and ${qubit}.${variable} is ${ceiling}`);
    }
  }
}
