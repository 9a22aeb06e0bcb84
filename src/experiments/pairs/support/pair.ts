// What every experiment on a pair shares: the reset of both qubits, and references that turn I/Q into ⟨Z⟩.
import { mean } from '../../../common/numbers.js';
import { measure, rxy } from '../../../operations/gates.js';
import type { Operation } from '../../../operations/operation.js';
import { over, type Section, together } from '../../../schedule/schedule.js';
import type { Round } from '../../experiment.js';
import { DRIVE_AND_READOUT } from '../../toolkit/dependencies.js';
import type { ResetRequest } from '../../toolkit/reset.js';
import { shotNoise } from '../../toolkit/signal.js';
import { pairReset, staggered } from './pair-reset.js';

const REFERENCES = 'references';
const REFERENCE_TURNS = [0, 1, 0, 1, 0, 1, 0, 1];
/** States 0 and 1 must differ by this many standard errors. */
const LEAST_CONTRAST = 8;

export const PAIR_READS = ['control', 'target'].flatMap((role) => DRIVE_AND_READOUT.map((name) => `${role}.${name}`));

export const ZX90_SETTINGS = [
  'cr_pulse_amplitudes',
  'cr_pulse_durations',
  'cr_rise_times',
  'cr_pulse_phases',
  'cr_cancel_amplitudes',
  'cr_cancel_phases',
] as const;

export function onBoth(qubits: readonly string[], operation: (qubit: string) => Operation): Operation {
  return together(...qubits.map(operation));
}

/** The sections and the references, each between a reset and a measurement of both qubits. */
export function pairSections(request: ResetRequest, ...sections: readonly Section[]): Section[] {
  const { qubits } = request.values;
  const reset = pairReset(request);
  const references: Section = {
    name: REFERENCES,
    sweep: over({ prepared: REFERENCE_TURNS.map((turns) => turns * Math.PI) }),
    body: [onBoth(qubits, (qubit) => rxy(qubit, 'prepared'))],
  };
  return [...sections, references].map((section) => ({
    ...section,
    overlay: { ...section.overlay, ...reset.overlay },
    body: [...reset.body, ...section.body, staggered(qubits.map((qubit) => measure(qubit)))],
  }));
}

export interface Polarisation {
  /** At each point of a section: 1 in state 0, and −1 in state 1. */
  of(section?: number): number[];
  /** The standard error of a point on the equator. */
  readonly noise: number;
  /** Why the references cannot be used, if they cannot. */
  readonly problem?: string;
}

export function polarisationOf({ readings, values }: Omit<Round<unknown>, 'options'>, qubit: string): Polarisation {
  const references = readings.averaged({ section: REFERENCES, channel: qubit });
  const centre = (parts: number[], turns: number): number => mean(parts.filter((_, k) => REFERENCE_TURNS[k] === turns));
  const [zeroI, zeroQ] = [centre(references.i, 0), centre(references.q, 0)];
  const [stepI, stepQ] = [centre(references.i, 1) - zeroI, centre(references.q, 1) - zeroQ];
  const step = Math.hypot(stepI, stepQ);
  const misses = REFERENCE_TURNS.map(
    (turns, k) => (references.i[k] - zeroI - turns * stepI) ** 2 + (references.q[k] - zeroQ - turns * stepQ) ** 2,
  );
  const scatter = Math.sqrt((mean(misses) * misses.length) / (2 * (misses.length - 2))) / step;
  const contrast = Math.sqrt(misses.length) / 2 / scatter || 0;
  return {
    of(section = 0) {
      const { i, q } = readings.averaged({ section, channel: qubit });
      return i.map((_, k) => 1 - (2 * ((i[k] - zeroI) * stepI + (q[k] - zeroQ) * stepQ)) / step ** 2);
    },
    noise: 2 * Math.max(scatter, shotNoise(values.of(qubit)) / Math.sqrt(readings.shots)),
    problem:
      contrast >= LEAST_CONTRAST
        ? undefined
        : `states 0 and 1 of ${qubit} are ${contrast.toFixed(1)}σ apart, and ${LEAST_CONTRAST}σ is needed: check its readout and π pulse`,
  };
}
