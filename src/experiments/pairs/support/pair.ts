// What every experiment on a pair shares: the reset of both qubits, and references that turn I/Q into ⟨Z⟩.
import { distance, sum } from '../../../common/numbers.js';
import { pickRows, rowsWith } from '../../../datasets/rows.js';
import { centreOf, populationsOf } from '../../../datasets/signal.js';
import { measure, rxy } from '../../../operations/gates.js';
import type { Operation } from '../../../operations/operation.js';
import { over, type Section, together } from '../../../schedule/schedule.js';
import type { Round } from '../../experiment.js';
import type { ResetRequest } from '../../toolkit/reset.js';
import { shotNoise } from '../../toolkit/signal.js';
import { pairReset, staggered } from './pair-reset.js';

const REFERENCES = 'references';
const REFERENCE_TURNS = [0, 1, 0, 1, 0, 1, 0, 1];
/** States 0 and 1 must differ by this many standard errors. */
const LEAST_CONTRAST = 8;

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
  const prepared = readings.swept('prepared', { section: REFERENCES });
  const [zero, one] = [0, Math.PI].map((angle) => centreOf(pickRows(references, rowsWith(prepared, angle))));
  const misses = prepared.map(
    (angle, k) => distance({ real: references.i[k], imag: references.q[k] }, angle ? one : zero) ** 2,
  );
  const scatter = Math.sqrt(sum(misses) / (2 * (misses.length - 2))) / distance(zero, one);
  const contrast = Math.sqrt(misses.length) / 2 / scatter || 0;
  return {
    of: (section = 0) =>
      populationsOf(readings.averaged({ section, channel: qubit }), zero, one).map((population) => 1 - 2 * population),
    noise: 2 * Math.max(scatter, shotNoise(values.of(qubit)) / Math.sqrt(readings.shots)),
    problem:
      contrast >= LEAST_CONTRAST
        ? undefined
        : `states 0 and 1 of ${qubit} are ${contrast.toFixed(1)}σ apart, and ${LEAST_CONTRAST}σ is needed: check its readout and π pulse`,
  };
}
