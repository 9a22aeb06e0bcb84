import type { Operation } from '../../operations/operation.js';
import { idle, setFrequency } from '../../operations/pulses.js';
import { over, type Schedule, type Section } from '../schedule.js';
import {
  type OneOrMany,
  type ReadoutTone,
  type Repeated,
  readOut,
  square,
  steppedFrequency,
  type Tone,
} from './tones.js';

const DEFAULT_WAIT = 10e-6;

export interface HeterodyneOptions<Frequency> extends Repeated {
  readonly readout: ReadoutTone<Frequency>;
  /** The dead time before each point. 10 µs by default. */
  readonly wait?: number;
}

export interface TwoToneOptions<Frequency> extends HeterodyneOptions<number> {
  readonly drive: Tone<Frequency>;
}

/** A readout pulse and its acquisition. Several frequencies are stepped in software time. */
export function heterodyneSpectroscopy(options: HeterodyneOptions<OneOrMany>): Schedule {
  const { readout, wait = DEFAULT_WAIT, shots = 1 } = options;
  return {
    name: 'Heterodyne spectroscopy',
    shots,
    clocks: { [readout.clock]: 'frequency' },
    sections: [{ sweep: steppedFrequency(readout.frequency), body: [idle(wait), ...readOut(readout)] }],
  };
}

/** A drive pulse, then a readout. Several drive frequencies are stepped in software time. */
export function twoToneSpectroscopy(options: TwoToneOptions<OneOrMany>): Schedule {
  const { drive, readout, wait = DEFAULT_WAIT, shots = 1 } = options;
  return {
    name: 'Two-tone spectroscopy',
    shots,
    clocks: { [drive.clock]: 'frequency', [readout.clock]: readout.frequency },
    sections: [{ sweep: steppedFrequency(drive.frequency), body: [idle(wait), square(drive), ...readOut(readout)] }],
  };
}

/**
 * The dead time counts from the end of the previous acquisition, so a readout pulse that outlasts its acquisition
 * runs into it. The first point has no such pulse before it, and a lead-in makes up its dead time.
 */
function ncoSweep(
  swept: Tone<readonly number[]>,
  { readout, wait = DEFAULT_WAIT }: HeterodyneOptions<unknown>,
  ...drive: Operation[]
): Section[] {
  const overhang = Math.min(wait, readout.duration - readout.acquisitionDelay - readout.integrationTime);
  const leadIn = Math.max(0, Math.round(overhang * 1e9) / 1e9);
  const body = [idle(wait - leadIn), setFrequency(swept.clock, 'frequency'), ...drive, ...readOut(readout)];
  const sweep = { name: 'sweep', sweep: over({ frequency: swept.frequency }), body };
  return leadIn > 0 ? [{ name: 'lead-in', body: [idle(leadIn)] }, sweep] : [sweep];
}

/** Heterodyne spectroscopy with the frequency swept in hardware time. */
export function heterodyneSpectroscopyNco(options: HeterodyneOptions<readonly number[]>): Schedule {
  const { readout, shots = 1 } = options;
  return {
    name: 'Heterodyne spectroscopy (NCO sweep)',
    shots,
    clocks: { [readout.clock]: readout.frequency[0] },
    sections: ncoSweep(readout, options),
  };
}

/** Two-tone spectroscopy with the drive frequency swept in hardware time. */
export function twoToneSpectroscopyNco(options: TwoToneOptions<readonly number[]>): Schedule {
  const { drive, readout, shots = 1 } = options;
  return {
    name: 'Two-tone spectroscopy (NCO sweep)',
    shots,
    clocks: { [drive.clock]: drive.frequency[0], [readout.clock]: readout.frequency },
    sections: ncoSweep(drive, options, square(drive)),
  };
}
