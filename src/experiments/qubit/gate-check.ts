// A correction is first tried as an overlay, and written only once a check with it is within tolerance.
import { z } from 'zod';
import type { Entry } from '../../calibration/calibration-set.js';
import type { Estimate } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { accept, defineExperiment, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { shotsForNoise } from '../toolkit/signal.js';
import {
  described,
  LABELS,
  type ProbeReading,
  PULSE_ERRORS,
  type PulseError,
  probeSection,
  readProbes,
} from './gate-probes.js';

/** Beyond this detuning the pulses are too far off resonance for their angles to be judged. */
const FAR_OFF_HERTZ = 1e6;
/** What passed once gets this much more room, so that noise at the edge of a tolerance costs no further job. */
const SECOND_LOOK = 1.3;
/** A tolerance must be this many standard errors. */
const RESOLUTION = 3;

const tolerance = (fallback: number) => z.number().positive().default(fallback);
const options = z.object({
  frequency: tolerance(15e3),
  // Each of these two costs its gate 1.5e-5.
  amplitude: tolerance(0.003),
  halfAmplitude: tolerance(0.006),
  tilt: tolerance(0.007),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;
type Offsets = Record<PulseError, Estimate>;

const VARIABLES = {
  frequency: 'xy_pulse_frequencies',
  amplitude: 'x180_pulse_amplitudes',
  halfAmplitude: 'x90_amplitude_ratios',
} as const;

type Correctable = keyof typeof VARIABLES;

function corrected(values: TargetValues, kind: Correctable, { value: offset, error }: Estimate): Estimate {
  const present = values.number(VARIABLES[kind]);
  if (kind === 'frequency') return { value: present + offset, error };
  return { value: present / (1 + offset), error: Math.abs(present) * error };
}

/** The coherent error of X180. A detuning shows in it as a tilt. */
function gateErrorOf({ amplitude, tilt }: ProbeReading['offsets']): number | undefined {
  return amplitude && tilt && ((Math.PI * amplitude.value) ** 2 + (2 * tilt.value) ** 2) / 6;
}

const isFarOff = ({ frequency }: ProbeReading['offsets']): boolean => Math.abs(frequency?.value ?? 0) > FAR_OFF_HERTZ;
const isTrial = ({ values }: Pick<Round<Options>, 'values'>): boolean => Object.keys(values.overlay).length > 0;
const isTried = (values: TargetValues, kind: PulseError): boolean =>
  kind !== 'tilt' && Object.hasOwn(values.overlay, VARIABLES[kind]);

function tryCorrecting(
  out: readonly Correctable[],
  round: Round<Options>,
  { offsets, plots }: ProbeReading,
  before: ProbeReading['offsets'],
): Verdict<Options> {
  const { values } = round;
  const now = offsets as Offsets;
  const worse = out.find(
    (kind) => isTried(values, kind) && Math.abs(now[kind].value) >= Math.abs(before[kind]?.value ?? Infinity),
  );
  if (worse) {
    const was = formatQuantity((before as Offsets)[worse].value, LABELS[worse][1], 3);
    return refuse(`a correction made the gate worse, and was dropped: ${described(worse, now[worse])}, from ${was}`, {
      plots,
    });
  }
  const trials = out.map((kind) => [VARIABLES[kind], corrected(values, kind, now[kind]).value]);
  const reason = out.map((kind) => described(kind, now[kind])).join(', and ');
  return rescan<Options>(reason, {}, { plots, overlay: Object.fromEntries(trials) });
}

/** It writes what was corrected, and a frequency or amplitude whose error is unknown or too large for the graph. */
function pass(values: TargetValues, offsets: Offsets, isKnown: (variable: string) => boolean): Record<string, Entry> {
  const written = (Object.keys(VARIABLES) as Correctable[]).filter(
    (kind) => isTried(values, kind) || (kind !== 'halfAmplitude' && !isKnown(VARIABLES[kind])),
  );
  return Object.fromEntries(written.map((kind) => [VARIABLES[kind], corrected(values, kind, offsets[kind])]));
}

function metricsOf(found: ProbeReading['offsets'], left: Offsets): Record<string, number> {
  const { frequency, amplitude, halfAmplitude, tilt } = found;
  const ofPulses = {
    amplitudeError: amplitude?.value,
    halfAmplitudeError: halfAmplitude?.value,
    tilt: tilt?.value,
    gateErrorBefore: gateErrorOf(found),
  };
  const all = { detuning: frequency?.value, ...(isFarOff(found) ? {} : ofPulses), gateErrorAfter: gateErrorOf(left) };
  return Object.fromEntries(
    Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
  );
}

export const gateCheck = defineExperiment({
  name: 'gate-check',
  summary: 'Whether the frequency and pulses have drifted, with a tested correction of what has',
  neighbours: 'apart',
  writes: Object.values(VARIABLES),
  mostRounds: 8,
  options,

  schedule(_, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    return {
      name: 'gate-check',
      shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.07 : 0.1),
      sections: withReset(request, 2.5, ...PULSE_ERRORS.map((kind) => probeSection(kind, values))),
    };
  },

  analyse(readings, values, options, { earlier, allowedError }) {
    const round = { readings, values, options };
    const reading = readProbes(round);
    const { problem, plots } = reading;
    const past = earlier.map((other) => ({ ...other, ...readProbes(other) }));
    const before = past.findLast((other) => other.values !== values)?.offsets ?? {};
    if (isFarOff(reading.offsets)) return tryCorrecting(['frequency'], round, reading, before);
    if (problem !== undefined) {
      const isSecondFailure = past.some((other) => other.problem !== undefined && !isFarOff(other.offsets));
      return isSecondFailure ? refuse(problem.reason, { plots }) : moreShots(problem.reason, round, 4, plots);
    }

    const offsets = reading.offsets as Offsets;
    const isOut = (kind: PulseError): boolean => {
      const room = isTrial(round) && !isTried(values, kind) ? SECOND_LOOK : 1;
      const { value, error } = offsets[kind];
      return Math.abs(value) > Math.max(room * options[kind], RESOLUTION * error);
    };
    // The other two depend on these, and are judged once these are right.
    const drifted = (['frequency', 'amplitude'] as const).filter(isOut);
    if (drifted.length) return tryCorrecting(drifted, round, reading, before);
    if (isOut('tilt')) return refuse(`${described('tilt', offsets.tilt)}, so DRAG is out of tolerance`, { plots });
    if (isOut('halfAmplitude')) return tryCorrecting(['halfAmplitude'], round, reading, before);

    const allowed = (variable: string): number => allowedError(variable, values.number(variable));
    const ofGraph: Partial<Record<PulseError, number>> = {
      frequency: allowed(VARIABLES.frequency),
      amplitude: allowed(VARIABLES.amplitude) / Math.abs(values.number(VARIABLES.amplitude)),
    };
    const [vaguest] = PULSE_ERRORS.map((kind) => {
      const goal = Math.min(options[kind] / RESOLUTION, ofGraph[kind] ?? Infinity);
      return { kind, goal, excess: offsets[kind].error / goal };
    }).sort((a, b) => b.excess - a.excess);
    if (vaguest.excess > 1) {
      const [label, unit] = LABELS[vaguest.kind];
      const reason = tooUncertain(label, offsets[vaguest.kind].error, vaguest.goal, unit);
      return moreShots(reason, round, 2 * vaguest.excess ** 2, plots);
    }
    const isKnown = (variable: string): boolean => (values.error(variable) ?? Number.NaN) <= allowed(variable);
    const found = isTrial(round) ? (past.findLast((other) => !isTrial(other))?.offsets ?? {}) : offsets;
    return accept(pass(values, offsets, isKnown), { plots, metrics: metricsOf(found, offsets) });
  },
});
