import type { Usage } from '../../compiler/usage.js';
import type { Inputs } from '../../store/outcomes.js';

/** How a qubit was reset does not enter a result, so what served only for that is left out. */
export function inputsOf({ keys: { pulses, readout }, read }: Usage): Inputs {
  return { pulses: [...pulses], readout: [...readout].filter((key) => !pulses.has(key)), read: [...read] };
}
