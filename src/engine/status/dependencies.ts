// Which of the things that a measurement used matter to its result, and how far each may move. The compiler says what
// was used; this file is the physics. docs/status.md gives it as a table.

import type { Entry } from '../../calibration/calibration-set.js';
import { DISCRIMINATOR } from '../../calibration/standard-variables.js';
import { isSameValue } from './agreement.js';

const [FREQUENCY, DURATION] = ['xy_pulse_frequencies', 'xy_pulse_durations'];
const [AMPLITUDE, RATIO, DRAG] = ['x180_pulse_amplitudes', 'x90_amplitude_ratios', 'drag_coefficients'];

export const QUBIT_PULSE: readonly string[] = [FREQUENCY, DURATION, AMPLITUDE, RATIO, DRAG];
const READOUT_LENGTHS = ['readout_pulse_durations', 'acquisition_duration'];
export const READOUT_PULSE: readonly string[] = [
  'readout_frequencies',
  'readout_pulse_amplitudes',
  'acquisition_delays',
  ...READOUT_LENGTHS,
];
const CR_SHAPE = ['cr_pulse_durations', 'cr_rise_times'];
const CR_TONES = ['cr_pulse_amplitudes', 'cr_pulse_phases', 'cr_cancel_amplitudes', 'cr_cancel_phases'];
const ACTIVE_RESET = ['active_reset_rounds', 'active_reset_delays'];
const TRANSITIONS = 'readout_transition_probabilities';
const LIFETIMES = ['t1', 't2_star', 't2_echo', 't2_decoupled'];

/** These set waits, windows and resets. They matter to a lab's own result only if its experiment `reads` them. */
export const INCIDENTAL: readonly string[] = [
  ...DISCRIMINATOR,
  ...LIFETIMES,
  ...ACTIVE_RESET,
  'frequency_splittings',
  'resonator_linewidths',
  'reset_durations',
  'feedback_latencies',
  'max_readout_amplitudes',
  'max_drive_amplitudes',
];

const SETTINGS = [...QUBIT_PULSE, ...READOUT_PULSE, ...CR_SHAPE, ...CR_TONES, ...INCIDENTAL];

/** What each drift check holds against the chip. */
export const CHECKED: ReadonlyMap<string, readonly string[]> = new Map([
  ['readout-check', DISCRIMINATOR],
  ['gate-check', [FREQUENCY, AMPLITUDE, RATIO, DRAG]],
]);

/** The results that may cease to be defined, with the experiment whose refusal says so and makes them stale. */
export const MAY_LAPSE: ReadonlyMap<string, string> = new Map([['t2_star', 't2-star']]);

/**
 * - `builtOn`: the result holds for that very input. It is stale once the input moves a little, or is stale itself.
 * - `near`: it holds until the input moves far, unless its own run refined a measured value by that much.
 * - `tool`: the input was only a means. It counts if it was a guess, and has since been measured far away.
 * - `unknown`: one of the two is a lab's own, so any real change counts.
 */
export type Reliance = 'builtOn' | 'near' | 'tool' | 'unknown';

type Reliances = { readonly [Kind in Exclude<Reliance, 'unknown'>]?: readonly string[] };

const TOOLS = [AMPLITUDE, RATIO, DRAG, 't1'];
const each = (results: readonly string[], reliances: Reliances): [string, Reliances][] =>
  results.map((result) => [result, reliances]);

const RELIANCES: ReadonlyMap<string, Reliances> = new Map([
  ...each(['resonator_frequencies', 'resonator_linewidths', 'punch_out_amplitudes'], {}),
  ...each(['readout_frequencies', 'acquisition_delays', ...READOUT_LENGTHS], {}),
  ['readout_pulse_amplitudes', { near: ['readout_frequencies', ...READOUT_LENGTHS] }],
  // State 1 is prepared by a π pulse, which need not be a good one.
  ...each(DISCRIMINATOR, { builtOn: READOUT_PULSE, near: [FREQUENCY, DURATION, AMPLITUDE], tool: [DRAG] }),
  [TRANSITIONS, { builtOn: ['readout_frequencies', 'readout_pulse_amplitudes', 'readout_pulse_durations'] }],
  ...each(ACTIVE_RESET, { builtOn: READOUT_PULSE }),
  [FREQUENCY, { tool: TOOLS }],
  ...each([...LIFETIMES, 'anharmonicities', 'dispersive_shifts', 'zz_shifts', 'frequency_splittings'], {
    near: [FREQUENCY],
    tool: TOOLS,
  }),
  [DRAG, { builtOn: [FREQUENCY, DURATION], tool: TOOLS }],
  [AMPLITUDE, { builtOn: [FREQUENCY, DURATION, DRAG], tool: TOOLS }],
  ...each([RATIO, 'clifford_errors', ...CR_SHAPE], { builtOn: QUBIT_PULSE, tool: ['t1'] }),
  ...each([...CR_TONES, 'zx90_errors'], { builtOn: [...QUBIT_PULSE, ...CR_SHAPE, ...CR_TONES], tool: ['t1'] }),
]);

export const hasKnownPhysics = (variable: string | undefined): variable is string => RELIANCES.has(variable ?? '');

/** Every variable that can matter to a result whose physics is known. */
export const inputsThatMatter = (result: string): string[] => Object.values(RELIANCES.get(result) ?? {}).flat();

/** Whether a lab's own way of reading the qubits matters to the result. */
export const isOfReadout = (result: string | undefined): boolean =>
  !hasKnownPhysics(result) || [...DISCRIMINATOR, ...READOUT_PULSE, ...ACTIVE_RESET, TRANSITIONS].includes(result);

/** `result` is undefined for a verdict that wrote no value. `isPlayed` says that the input was compiled into pulses. */
export function relianceOf(result: string | undefined, input: string, isPlayed = false): Reliance | undefined {
  if (input === result) return undefined;
  if (!hasKnownPhysics(result)) return 'unknown';
  const isKnown = hasKnownPhysics(input) || input === DURATION || INCIDENTAL.includes(input);
  if (!isKnown) return 'unknown';
  // No standard gate plays a property of the chip, but a lab's own may, as by deriving DRAG from the anharmonicity.
  if (isPlayed && !SETTINGS.includes(input)) return 'unknown';
  return (['builtOn', 'near', 'tool'] as const).find((kind) => RELIANCES.get(result)?.[kind]?.includes(input));
}

/** Whether a result is stale because its input is. A gate holds for the anharmonicity that it played, right or wrong. */
export const passesDown = (result: string | undefined, input: string, reliance: Reliance): boolean =>
  reliance === 'builtOn' || (reliance === 'unknown' && !(hasKnownPhysics(result) && hasKnownPhysics(input)));

/** A little and far, from the value that was used and the resonator's linewidth. */
type Limits = (used: number, linewidth: number) => readonly [little: number, far: number];

const shares =
  (little: number, far: number): Limits =>
  (used) => [little * Math.abs(used), far * Math.abs(used)];

// For the qubit's pulse, a little is more than two good measurements differ by, and costs a gate under 3e-5.
const LIMITS: ReadonlyMap<string, Limits> = new Map([
  [FREQUENCY, () => [20e3, 1e6]],
  [AMPLITUDE, shares(0.004, 0.1)],
  [RATIO, () => [0.004, 0.05]],
  [DRAG, () => [0.006, 0.2]],
  // For the readout, a little moves the clouds by about a twentieth of the distance between them.
  ['readout_frequencies', (_, linewidth) => [linewidth / 40, linewidth / 2]],
  ['readout_pulse_amplitudes', shares(0.02, 0.3)],
  ['acquisition_delays', () => [10e-9, 100e-9]],
  ...READOUT_LENGTHS.map((name): [string, Limits] => [name, shares(0.01, 0.3)]),
  // Waits are a few times the T1 that was assumed, so only one that is several times longer leaves the qubit excited.
  ['t1', (used) => [0, 3 * used]],
]);

/** Whether a variable has moved by more than a little, or far. One without limits may not move at all. */
export function hasMoved(
  variable: string,
  by: 'little' | 'far',
  [used, now]: readonly (Entry | undefined)[],
  linewidth: number,
): boolean {
  const limits = LIMITS.get(variable);
  if (!limits || typeof used?.value !== 'number' || typeof now?.value !== 'number') return !isSameValue(used, now);
  return Math.abs(now.value - used.value) > limits(used.value, linewidth)[by === 'far' ? 1 : 0];
}

/** A rough result, such as a π amplitude from one Rabi oscillation, cannot tell when its inputs move a little. */
export function isRough(variable: string, { value, error = 0 }: Entry): boolean {
  const limits = QUBIT_PULSE.includes(variable) ? LIMITS.get(variable) : undefined;
  return limits !== undefined && error > limits(Number(value), 0)[0];
}
