// A pulse parameter that is tuned on top of a wrong frequency, amplitude or DRAG makes up for that, and comes out
// wrong itself. So whichever of those has not been measured well enough is probed in the same job.
import type { Section } from '../../schedule/schedule.js';
import type { Round } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { described, type ProbeReading, probeSection, readProbes } from './gate-probes.js';

type Premise = 'frequency' | 'amplitude' | 'tilt';

/**
 * For each premise, the offset that shifts the result by about the error that the experiment aims for: a detuning in
 * turns during one pulse, a relative error of the π amplitude, and a tilt in radians.
 */
export type Premises = Readonly<Partial<Record<Premise, number>>>;

/** `unit` is what one unit of a premise's offset is in its variable. A DRAG coefficient tilts by about its own error. */
const SOURCES: Readonly<Record<Premise, { variable: string; experiment: string; unit(values: TargetValues): number }>> =
  {
    frequency: {
      variable: 'xy_pulse_frequencies',
      experiment: 'ramsey',
      unit: (values) => 1 / values.number('xy_pulse_durations'),
    },
    amplitude: {
      variable: 'x180_pulse_amplitudes',
      experiment: 'error-amplification',
      unit: (values) => Math.abs(values.number('x180_pulse_amplitudes')),
    },
    tilt: { variable: 'drag_coefficients', experiment: 'drag', unit: () => 1 },
  };

/** A premise is false when it is off by this many times what is harmless, and by this many standard errors. */
const LARGEST_OFFSET = 1.5;
const SIGMAS = 3;

/** In Hz. A frequency that is known to the first of these may yet have switched by up to the second since. */
const SWITCHING = { known: 10e3, farthest: 400e3 };

const isKnown = (name: Premise, harmless: number, values: TargetValues): boolean =>
  (values.error(SOURCES[name].variable) ?? Infinity) <= harmless * SOURCES[name].unit(values);

/** A section for each premise in doubt, named after it. The frequency is in doubt whenever a switch would do harm. */
export function premiseSections(premises: Premises, values: TargetValues): Section[] {
  return (Object.entries(premises) as [Premise, number][]).flatMap(([name, harmless]) => {
    const maySwitch = name === 'frequency' && harmless * SOURCES[name].unit(values) < SWITCHING.farthest / 2;
    return isKnown(name, harmless, values) && !maySwitch ? [] : [{ ...probeSection(name, values), name }];
  });
}

export interface PremiseReading extends Pick<ProbeReading, 'problem' | 'plots'> {
  /** Why the result cannot be trusted, with what would help. */
  readonly objection?: string;
  /** How far the result may be shifted, in units of the error that the experiment aims for. */
  readonly doubt: number;
}

/** The sections of `premiseSections` follow the experiment's own one. */
export function readPremises(
  premises: Premises,
  round: Omit<Round<unknown>, 'options'>,
  isAmplitude: boolean,
): PremiseReading {
  const probed = round.readings.sectionNames.slice(1) as Premise[];
  if (probed.length === 0) return { doubt: 0, plots: [] };
  const { offsets, tones, problem, plots } = readProbes(round, probed, 1);
  let doubt = 0;
  for (const name of probed) {
    const offset = (name === 'frequency' && tones?.mean) || offsets[name];
    if (!offset) continue;
    const { variable, experiment, unit } = SOURCES[name];
    const harmless = (premises[name] ?? Infinity) * (name === 'frequency' ? unit(round.values) : 1);
    // Measuring a frequency again does not stop its switching, so that only widens the error.
    const isTuned = name === 'frequency' && (round.values.error(variable) ?? Infinity) <= SWITCHING.known;
    const largest = Math.max(LARGEST_OFFSET * harmless, SIGMAS * offset.error, isTuned ? SWITCHING.farthest : 0);
    if (Math.abs(offset.value) > largest) {
      const objection = `${described(name, offset)}, which would bias the result; run ${experiment} first, to correct ${variable}`;
      return { objection, doubt, plots };
    }
    const share = Math.hypot(offset.value, offset.error) / harmless;
    // A detuning lengthens the rotation by its square, so the two tones of a beat add where their tilts cancel.
    // Such a qubit does need the smaller amplitude, so half of that shift is doubt enough.
    const spread = tones ? tones.splitting.value * Math.sqrt(tones.share * (1 - tones.share)) : 0;
    doubt = Math.hypot(doubt, name === 'frequency' && isAmplitude ? share ** 2 + (spread / harmless) ** 2 / 2 : share);
  }
  return { problem, doubt, plots };
}
