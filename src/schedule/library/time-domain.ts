import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import type { Expression } from '../../operations/expression.js';
import { measure, reset, rxy, x, x90 } from '../../operations/gates.js';
import { driveClock, drivePort } from '../../operations/names.js';
import type { Line, Operation } from '../../operations/operation.js';
import { dragPulse, gaussianPulse, idle } from '../../operations/pulses.js';
import { loop, over, type Schedule, type SweepAxis, timed } from '../schedule.js';
import { listOf, type OneOrMany, type ReadoutTone, type Repeated, readOut, type Tone } from './tones.js';

export interface QubitOptions extends Repeated {
  readonly qubit: string;
}

export interface DelayOptions extends QubitOptions {
  /** Counted between the starts of pulses. */
  readonly delays: OneOrMany;
}

function resetThen(
  name: string,
  { qubit, shots = 1 }: QubitOptions,
  parameters: SweepAxis['parameters'],
  ...body: Operation[]
): Schedule {
  return { name, shots, sections: [{ sweep: over(parameters), body: [reset(qubit), ...body] }] };
}

const afterStart = (offset: Expression, operation: Operation): Operation => timed(operation, { from: 'start', offset });

export interface RabiOptions extends QubitOptions, Partial<Line> {
  /** When both are lists, they are stepped together. */
  readonly amplitudes: OneOrMany;
  readonly durations: OneOrMany;
  /** That of the calibration set by default. */
  readonly frequency?: number;
}

/** Reset, a Gaussian pulse, measure. */
export function rabi(options: RabiOptions): Schedule {
  const { qubit, port = drivePort(qubit), clock = driveClock(qubit), frequency } = options;
  const [amplitudes, durations] = [listOf(options.amplitudes), listOf(options.durations)];
  const stretched = (list: readonly number[], other: readonly number[]): readonly number[] =>
    list.length === 1 ? other.map(() => list[0]) : list;
  const schedule = resetThen(
    'Rabi',
    options,
    { amplitude: stretched(amplitudes, durations), duration: stretched(durations, amplitudes) },
    gaussianPulse({ port, clock, amplitude: 'amplitude', duration: 'duration' }),
    measure(qubit),
  );
  return frequency === undefined ? schedule : { ...schedule, clocks: { [clock]: frequency } };
}

export interface RabiPulseOptions extends Repeated {
  readonly drive: Omit<Tone, 'amplitude'> & { readonly amplitude: OneOrMany; readonly drag?: number };
  readonly readout: ReadoutTone;
  /** The time to relax before each point. */
  readonly wait: number;
}

/** A Rabi experiment in pulses alone, which needs no calibration values. */
export function rabiPulse({ drive, readout, wait, shots = 1 }: RabiPulseOptions): Schedule {
  const { port, clock, duration, drag = 0 } = drive;
  const pulse = dragPulse({ port, clock, duration, drag, amplitude: 'amplitude' });
  return {
    name: 'Rabi (pulse level)',
    shots,
    clocks: { [clock]: drive.frequency, [readout.clock]: readout.frequency },
    sections: [{ sweep: over({ amplitude: listOf(drive.amplitude) }), body: [idle(wait), pulse, ...readOut(readout)] }],
  };
}

/** Reset, π, wait, measure. */
export function t1(options: DelayOptions): Schedule {
  const { qubit, delays } = options;
  return resetThen('T1', options, { delay: listOf(delays) }, x(qubit), afterStart('delay', measure(qubit)));
}

/** Reset, π/2, wait, π/2, measure. `detuning` turns the phase of the second pulse in proportion to the delay. */
export function ramsey(options: DelayOptions & { readonly detuning?: number }): Schedule {
  const { qubit, delays, detuning = 0 } = options;
  // The phase follows the delay that is really played.
  const recovery = rxy(qubit, Math.PI / 2, `2 * pi * ${detuning} * round(delay * 1e9 + 1e-6) / 1e9`);
  return resetThen(
    'Ramsey',
    options,
    { delay: listOf(delays) },
    x90(qubit),
    afterStart('delay', recovery),
    measure(qubit),
  );
}

/** Reset, π/2, half the delay, π, half the delay, π/2, measure. */
export function echo(options: DelayOptions): Schedule {
  const { qubit, delays } = options;
  const refocus = [x(qubit), x90(qubit)].map((gate) => afterStart('delay / 2', gate));
  return resetThen('Echo', options, { delay: listOf(delays) }, x90(qubit), ...refocus, measure(qubit));
}

/** Capitals are π rotations, small letters π/2 rotations, and I a pulse of no amplitude. */
export const ALL_XY_PAIRS = 'II XX YY XY YX xI yI xy yx xY yX Xy Yx xX Xx yY Yy XI YI xx yy'.split(' ');

/** Reset, a pair of rotations, measure. `elements` picks from the 21 pairs, counted from 0. */
export function allXy(options: QubitOptions & { readonly elements?: OneOrMany }): Schedule {
  const { qubit, elements = range(ALL_XY_PAIRS.length) } = options;
  const pairs = listOf(elements).map((element) => {
    if (!(element in ALL_XY_PAIRS))
      throw new InputError(`an AllXY element is a whole number from 0 to 20, not ${element}`);
    return ALL_XY_PAIRS[element];
  });
  const thetas = (place: number): number[] =>
    pairs.map((pair) => (pair[place] === 'I' ? 0 : 'XY'.includes(pair[place]) ? Math.PI : Math.PI / 2));
  const phis = (place: number): number[] => pairs.map((pair) => ('Yy'.includes(pair[place]) ? Math.PI / 2 : 0));
  return resetThen(
    'AllXY',
    options,
    { theta1: thetas(0), phi1: phis(0), theta2: thetas(1), phi2: phis(1) },
    rxy(qubit, 'theta1', 'phi1'),
    rxy(qubit, 'theta2', 'phi2'),
    measure(qubit),
  );
}

export interface ReadoutCalibrationOptions extends QubitOptions {
  /** Each is 0 or 1. */
  readonly states: readonly number[];
  readonly protocol?: 'integrated' | 'thresholded';
}

/** Prepares each state and measures it, keeping every shot. */
export function readoutCalibration(options: ReadoutCalibrationOptions): Schedule {
  const { qubit, states, protocol = 'integrated' } = options;
  const other = states.find((state) => state !== 0 && state !== 1);
  if (other !== undefined) throw new InputError(`a prepared state is 0 or 1, not ${other}`);
  const measurement = measure(qubit, { protocol, binMode: 'append' });
  return resetThen('Readout calibration', options, { state: states }, loop('state', x(qubit)), measurement);
}
