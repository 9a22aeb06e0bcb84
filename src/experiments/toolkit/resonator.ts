import { linspace } from '../../common/numbers.js';
import type { Expression } from '../../operations/expression.js';
import { gate } from '../../operations/gates.js';
import { readoutClock } from '../../operations/names.js';
import type { Gate, Operation } from '../../operations/operation.js';
import { setFrequency } from '../../operations/pulses.js';
import type { Context } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { NEARLY_FULL_SCALE } from './adapt.js';
import { onGrid } from './reset.js';

const LONGEST_READOUT = 12e-6;
/** A guess of T1 says little, and this is as long as suits the shortest that bring-up allows for. */
const BLIND_READOUT = 5e-6;
/** The most qubits that are taken to share a line when the lab does not say. */
const USUAL_TONES = 6;

export function around(centre: number, span: number, points: number): number[] {
  return linspace(centre - span / 2, centre + span / 2, points);
}

export function resonatorFrequency(values: TargetValues): number {
  return values.number(values.has('resonator_frequencies') ? 'resonator_frequencies' : 'readout_frequencies');
}

/** The lab's ceiling, or else the qubit's share of its feedline's full scale, with all the qubits on it read at once. */
export function readoutCeiling(values: TargetValues, { feedline }: Pick<Context<unknown>, 'feedline'>): number {
  const count = feedline.length + 1;
  const tones = feedline.every(({ isCertain }) => isCertain) ? count : Math.min(count, USUAL_TONES);
  return Math.min(values.number('max_readout_amplitudes'), NEARLY_FULL_SCALE / tones);
}

/** Whether two qubits are being tried on one resonator, which only driving them can give to one. */
export function shareResonator(a: TargetValues, b: TargetValues): boolean {
  if (![a, b].every((values) => values.isMeasured('resonator_frequencies'))) return false;
  return Math.abs(resonatorFrequency(a) - resonatorFrequency(b)) < a.number('resonator_linewidths') / 2;
}

/** A measurement with other settings, which leaves those of an active reset before it as they are. */
export function measureWith(
  qubit: string,
  { frequency, amplitude }: { readonly frequency?: Expression; readonly amplitude?: Expression },
  acquisition?: Gate['acquisition'],
): Operation[] {
  const measurement = { ...gate('measure', [qubit], amplitude === undefined ? undefined : { amplitude }), acquisition };
  return frequency === undefined ? [measurement] : [setFrequency(readoutClock(qubit), frequency), measurement];
}

/** The readout pulse and its acquisition, lengthened alike so that the acquisition lasts at least `duration`. */
export function readoutLasting(values: TargetValues, duration: number): Record<string, number> {
  const [pulse, acquisition] = [values.number('readout_pulse_durations'), values.number('acquisition_duration')];
  const extra = onGrid(Math.max(0, duration - acquisition));
  return { readout_pulse_durations: pulse + extra, acquisition_duration: acquisition + extra };
}

/** A readout pulse and its acquisition, both made `factor` times as long, if the qubit's T1 leaves time for that. */
export function longerReadout(values: TargetValues, factor: number): Record<string, number> {
  const longest = values.isMeasured('t1') ? Math.min(LONGEST_READOUT, values.number('t1') / 12) : BLIND_READOUT;
  return readoutLasting(values, Math.min(factor * values.number('acquisition_duration'), longest));
}

/** A tuned readout is nearly loud enough to move the resonator, so the resonator itself is measured more quietly. */
export function quietReadout(values: TargetValues): number {
  return values.number('readout_pulse_amplitudes') / 2;
}
