// The parts that the library's schedules are made of.
import type { Line, Operation, Protocol } from '../../operations/operation.js';
import { acquire, squarePulse } from '../../operations/pulses.js';
import { after, type SweepAxis, timed } from '../schedule.js';

export interface Repeated {
  /** 1 by default. */
  readonly shots?: number;
}

/** One value, or the values of a sweep. */
export type OneOrMany = number | readonly number[];

export interface Tone<Frequency = number> extends Line {
  readonly frequency: Frequency;
  readonly amplitude: number;
  readonly duration: number;
}

export interface ReadoutTone<Frequency = number> extends Tone<Frequency> {
  /** From the end of what comes before to the readout pulse. 0 by default. */
  readonly delay?: number;
  /** From the start of the readout pulse to the acquisition. */
  readonly acquisitionDelay: number;
  readonly integrationTime: number;
  /** Where the pulse is played, if not on the port that acquires. */
  readonly outputPort?: string;
}

export const listOf = (values: OneOrMany): readonly number[] => (typeof values === 'number' ? [values] : values);

export function square({ port, clock, amplitude, duration }: Omit<Tone, 'frequency'>): Operation {
  return squarePulse({ port, clock, amplitude, duration });
}

/** The result goes to the channel named after the port. */
export function readOut(tone: ReadoutTone<unknown>, protocol: Protocol = 'integrated'): Operation[] {
  const { port, clock, outputPort = port, delay = 0, integrationTime, acquisitionDelay } = tone;
  return [
    after(delay, square({ ...tone, port: outputPort })),
    timed(acquire({ port, clock, protocol, duration: integrationTime }), { from: 'start', offset: acquisitionDelay }),
  ];
}

/** A job for each value of the parameter `frequency`. */
export function steppedFrequency(frequency: OneOrMany): SweepAxis[] {
  return [
    { parameters: { frequency: listOf(frequency) }, time: typeof frequency === 'number' ? 'hardware' : 'software' },
  ];
}
