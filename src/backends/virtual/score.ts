// Compares a calibration set with the truth.
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import { compile } from '../../compiler/compile.js';
import { x, x90 } from '../../operations/gates.js';
import type { Gate } from '../../operations/operation.js';
import { DESIGN } from './design.js';
import { bestPulse, rotationError } from './gate-error.js';
import { Timelines } from './physics/timeline.js';
import type { ChipTruth, Fault, Feedline, QubitTruth } from './truth.js';

export interface QubitScore {
  readonly healthy: boolean;
  readonly fault?: Fault;
  /** With the set's values; `null` if they cannot be played. */
  readonly x180Error: number | null;
  readonly x90Error: number | null;
  /** With the best amplitude and DRAG, at the true frequency and the set's duration. */
  readonly bestX180Error: number;
  readonly truth: Readonly<Record<string, number>>;
}

/** The gate as the set's linkers play it. */
function played(gate: Gate, set: CalibrationSet): Timelines | undefined {
  try {
    return new Timelines(compile({ name: gate.name, shots: 1, sections: [{ body: [gate] }] }, set), gate.targets);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function scoreQubit(qubit: QubitTruth, line: Feedline, set: CalibrationSet): QubitScore {
  const { name, resonator } = qubit;
  const errorOf = (gate: Gate, angle: number): number | null => {
    const timelines = played(gate, set);
    return timelines ? rotationError(qubit, timelines.of(name).drive, timelines.shotLength, angle) : null;
  };
  const seconds = set.has(name, 'xy_pulse_durations') ? set.get(name, 'xy_pulse_durations') : DESIGN.xy_pulse_durations;
  const [full, half] = [Math.PI, Math.PI / 2].map((angle) =>
    bestPulse(qubit, Math.round(Number(seconds) * 1e9), angle),
  );
  return {
    healthy: qubit.healthy,
    fault: qubit.fault,
    x180Error: errorOf(x(name), Math.PI),
    x90Error: errorOf(x90(name), Math.PI / 2),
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
      resonator_frequencies: resonator.frequency,
      resonator_linewidths: resonator.linewidth,
      dispersive_shifts: resonator.dispersiveShift,
      acquisition_delays: line.timeOfFlight,
    },
  };
}

export function score(truth: ChipTruth, set: CalibrationSet): Record<string, QubitScore> {
  const lines = new Map(truth.feedlines.flatMap((line) => line.qubits.map((name) => [name, line])));
  return Object.fromEntries(
    truth.qubits.map((qubit) => [qubit.name, scoreQubit(qubit, lines.get(qubit.name) as Feedline, set)]),
  );
}
