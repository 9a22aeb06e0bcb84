// Compares a calibration set with the truth.
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { coherenceLimit } from '../../calibration/coherence-limit.js';
import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { compile } from '../../compiler/compile.js';
import { measure, x, x90, zx90 } from '../../operations/gates.js';
import { pairName } from '../../operations/names.js';
import type { Gate } from '../../operations/operation.js';
import { DESIGN } from './design.js';
import { withT1 } from './drift.js';
import { bestPulse, rotationError, zx90Error } from './gate-error.js';
import { Chip } from './physics/chip.js';
import { staticZz } from './physics/neighbours.js';
import { Playback } from './physics/playback.js';
import type { ChipTruth, Coupling, Fault, QubitTruth } from './truth.js';

/** The 24 Cliffords take 45 pulse slots at the least. */
const SLOTS_OF_ALL_CLIFFORDS = { x90: 36, x180: 8, idle: 1 };

/** Errors are those of the gates as the set's values and linkers play them, or `null` if they cannot. */
export interface QubitScore {
  readonly healthy: boolean;
  readonly fault?: Fault;
  readonly x180Error: number | null;
  /** With the best amplitude and DRAG, at the true frequency and the set's duration. */
  readonly bestX180Error: number;
  readonly x90Error: number | null;
  /** The sum of the errors of a Clifford's pulses, on average. */
  readonly cliffordError: number | null;
  readonly truth: Readonly<Record<string, number>>;
  /** On a wild chip: the size of each condition, and the lowest and highest truth of each variable that switches. */
  readonly conditions?: Readonly<Record<string, number>>;
  readonly ranges?: Readonly<Record<string, readonly [number, number]>>;
}

export interface PairScore {
  readonly healthy: boolean;
  readonly zx90Error: number | null;
  readonly zx90Duration: number | null;
  readonly zx90CoherenceLimit: number | null;
  readonly truth: Readonly<Record<string, number>>;
}

function played(chip: Chip, gate: Gate, set: CalibrationSet): Playback | undefined {
  try {
    const program = compile({ name: gate.name, shots: 1, sections: [{ body: [gate] }] }, set);
    return new Playback(chip, program, [...gate.targets]);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The chance that one measurement, as the set plays it, lifts level 1. Level 0 is lifted less often. */
function transitionProbability(chip: Chip, name: string, set: CalibrationSet): Record<string, number> {
  const [measurement] = played(chip, measure(name), set)?.track(name).measurements ?? [];
  if (!measurement) return {};
  const lifted = measurement.readout.outcomes[1].filter(({ levelAfter }) => levelAfter > 1);
  return { readout_transition_probabilities: sum(lifted.map(({ chance }) => chance)) };
}

/** The errors of the set's gates on a qubit, which may be one of the chip's with another T1. */
function gateErrors(
  chip: Chip,
  qubit: QubitTruth,
  set: CalibrationSet,
  seconds: number,
): Pick<QubitScore, 'x180Error' | 'x90Error' | 'cliffordError'> {
  const errorOf = (gate: Gate, angle: number): number | null => {
    const playback = played(chip, gate, set);
    return playback ? rotationError(qubit, playback.lane(qubit.name).drive, playback.shotLength, angle) : null;
  };
  const [x180Error, x90Error] = [errorOf(x(qubit.name), Math.PI), errorOf(x90(qubit.name), Math.PI / 2)];
  const { x90: halves, x180: wholes, idle } = SLOTS_OF_ALL_CLIFFORDS;
  const cliffordError =
    x180Error === null || x90Error === null
      ? null
      : (halves * x90Error + wholes * x180Error + idle * coherenceLimit([qubit], seconds)) / 24;
  return { x180Error, x90Error, cliffordError };
}

function rangesOf(chip: Chip, qubit: QubitTruth, set: CalibrationSet, seconds: number): QubitScore['ranges'] {
  const { frequency, splitting, t1, t2Echo, t2Star, t1Drop } = qubit;
  const low = t1Drop && withT1(qubit, t1 / t1Drop);
  const [best, worst] = low ? [qubit, low].map((state) => gateErrors(chip, state, set, seconds).cliffordError) : [];
  return {
    ...(splitting && { xy_pulse_frequencies: [frequency - splitting / 2, frequency + splitting / 2] }),
    ...(low && { t1: [low.t1, t1], t2_echo: [low.t2Echo, t2Echo], t2_star: [low.t2Star, t2Star] }),
    ...(best && worst && { clifford_errors: [best, worst] }),
  };
}

function scoreQubit(chip: Chip, name: string, set: CalibrationSet): QubitScore {
  const { qubit, feedline } = chip.readoutLine(name);
  const seconds = Number(
    set.has(name, 'xy_pulse_durations') ? set.get(name, 'xy_pulse_durations') : DESIGN.xy_pulse_durations,
  );
  const [full, half] = [Math.PI, Math.PI / 2].map((angle) => bestPulse(qubit, Math.round(seconds * 1e9), angle));
  return {
    healthy: qubit.healthy,
    fault: qubit.fault,
    ...gateErrors(chip, qubit, set, seconds),
    bestX180Error: full.error,
    truth: {
      xy_pulse_frequencies: qubit.frequency,
      x180_pulse_amplitudes: full.amplitude,
      x90_amplitude_ratios: half.amplitude / full.amplitude || 0.5,
      drag_coefficients: full.drag,
      anharmonicities: qubit.anharmonicity,
      t1: qubit.t1,
      t2_star: qubit.t2Star,
      t2_echo: qubit.t2Echo,
      resonator_frequencies: qubit.resonator.frequency,
      resonator_linewidths: qubit.resonator.linewidth,
      dispersive_shifts: qubit.resonator.dispersiveShift,
      acquisition_delays: feedline.timeOfFlight,
      ...(qubit.resonator.photons && transitionProbability(chip, name, set)),
    },
    ...(qubit.conditions && { conditions: qubit.conditions, ranges: rangesOf(chip, qubit, set, seconds) }),
  };
}

function scorePair(chip: Chip, { control, target, strength }: Coupling, set: CalibrationSet): PairScore {
  const qubits = [chip.qubit(control), chip.qubit(target)] as const;
  const fixed = {
    healthy: qubits.every(({ healthy }) => healthy),
    truth: { zz_shifts: staticZz(...qubits, strength) },
  };
  const playback = played(chip, zx90(control, target), set);
  if (!playback) return { ...fixed, zx90Error: null, zx90Duration: null, zx90CoherenceLimit: null };
  const detunings = qubits.map(({ name, frequency }) => Number(set.get(name, 'xy_pulse_frequencies')) - frequency);
  const zx90Duration = playback.shotLength / 1e9;
  return {
    ...fixed,
    zx90Error: zx90Error(playback.pair(control, target), playback.shotLength, detunings),
    zx90Duration,
    zx90CoherenceLimit: coherenceLimit(qubits, zx90Duration),
  };
}

export function score(truth: ChipTruth, set: CalibrationSet): Record<string, QubitScore> {
  const chip = new Chip(truth);
  return Object.fromEntries(chip.names.map((name) => [name, scoreQubit(chip, name, set)]));
}

export function scorePairs(truth: ChipTruth, set: CalibrationSet): Record<string, PairScore> {
  const chip = new Chip(truth);
  return Object.fromEntries(
    truth.couplings.map((pair) => [pairName(pair.control, pair.target), scorePair(chip, pair, set)]),
  );
}
