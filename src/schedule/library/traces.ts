import { measure } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import type { Schedule } from '../schedule.js';
import type { QubitOptions } from './time-domain.js';
import { type ReadoutTone, type Repeated, readOut, square, type Tone } from './tones.js';

const DEFAULT_WAIT = 200e-6;

export interface TraceOptions extends Repeated {
  readonly readout: ReadoutTone;
  /** The dead time before each shot. 200 µs by default. */
  readonly wait?: number;
}

/** A readout pulse, recorded as a raw trace. */
export function trace({ readout, wait = DEFAULT_WAIT, shots = 1 }: TraceOptions): Schedule {
  return {
    name: 'Raw trace',
    shots,
    clocks: { [readout.clock]: readout.frequency },
    sections: [{ body: [idle(wait), ...readOut(readout, 'trace')] }],
  };
}

/** The qubit's measurement, recorded as a raw trace. */
export function measurementTrace({ qubit, shots = 1 }: QubitOptions): Schedule {
  return { name: 'Raw trace of a measurement', shots, sections: [{ body: [measure(qubit, { protocol: 'trace' })] }] };
}

/** A drive pulse, then a readout pulse recorded as a raw trace. */
export function twoToneTrace(options: TraceOptions & { readonly drive: Tone }): Schedule {
  const { drive, readout, wait = DEFAULT_WAIT, shots = 1 } = options;
  return {
    name: 'Two-tone raw trace',
    shots,
    clocks: { [drive.clock]: drive.frequency, [readout.clock]: readout.frequency },
    sections: [{ body: [idle(wait), square(drive), ...readOut(readout, 'trace')] }],
  };
}
