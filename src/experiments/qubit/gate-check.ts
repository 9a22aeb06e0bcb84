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
  tiltFrom,
} from './gate-probes.js';
import { hopBetween, isSwitching } from './gate-switching.js';
import { splittingOf } from './ramsey.js';

/** In turns during one pulse, or 1 MHz for 40 ns. Beyond this detuning the pulses' angles cannot be judged. */
const FAR_OFF = 0.04;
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

const SPLITTING = 'frequency_splittings';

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

const isFarOff = ({ frequency }: ProbeReading['offsets'], values: TargetValues): boolean =>
  Math.abs(frequency?.value ?? 0) * values.number('xy_pulse_durations') > FAR_OFF;
const isTrial = ({ values }: Pick<Round<Options>, 'values'>): boolean => Object.keys(values.overlay).length > 0;
const isTried = (values: TargetValues, kind: PulseError): boolean =>
  kind !== 'tilt' && Object.hasOwn(values.overlay, VARIABLES[kind]);

function tryCorrecting(
  out: readonly Correctable[],
  round: Round<Options>,
  reading: ProbeReading,
  before: ProbeReading['offsets'],
): Verdict<Options> {
  const { values } = round;
  const { plots } = reading;
  const now = reading.offsets as Offsets;
  const hop = out.includes('frequency') && isTried(values, 'frequency') && hopBetween(before.frequency, now.frequency);
  if (hop && !reading.tones && !Object.hasOwn(values.overlay, SPLITTING)) {
    const between = values.number(VARIABLES.frequency) + now.frequency.value / 2;
    const reason = `the qubit switches between two frequencies, ${formatQuantity(hop.value, 'Hz', 3)} apart`;
    return rescan<Options>(reason, {}, { plots, overlay: { [VARIABLES.frequency]: between, [SPLITTING]: hop.value } });
  }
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
  const overlay = Object.fromEntries(trials);
  const ceiling = values.number('max_drive_amplitudes');
  if (Math.abs(overlay[VARIABLES.amplitude]) > ceiling) {
    return refuse(
      `${reason}, and the π pulse would exceed the ceiling of ${ceiling}; lengthen xy_pulse_durations and run rabi`,
      { plots },
    );
  }
  return rescan<Options>(reason, {}, { plots, overlay });
}

/** It writes what was corrected, and a frequency or amplitude whose error is unknown or too large for the graph. */
function pass(values: TargetValues, offsets: Offsets, isKnown: (variable: string) => boolean): Record<string, Entry> {
  const written = (Object.keys(VARIABLES) as Correctable[]).filter(
    (kind) => isTried(values, kind) || (kind !== 'halfAmplitude' && !isKnown(VARIABLES[kind])),
  );
  const entries = Object.fromEntries(written.map((kind) => [VARIABLES[kind], corrected(values, kind, offsets[kind])]));
  // A hop is the difference of two readings.
  const hop = { value: splittingOf(values), error: Math.SQRT2 * offsets.frequency.error };
  return Object.hasOwn(values.overlay, SPLITTING) ? { ...entries, [SPLITTING]: hop } : entries;
}

function metricsOf(found: ProbeReading['offsets'], left: Offsets, values: TargetValues): Record<string, number> {
  const { frequency, amplitude, halfAmplitude, tilt } = found;
  const ofPulses = {
    amplitudeError: amplitude?.value,
    halfAmplitudeError: halfAmplitude?.value,
    tilt: tilt?.value,
    gateErrorBefore: gateErrorOf(found),
  };
  const all = {
    detuning: frequency?.value,
    ...(isFarOff(found, values) ? {} : ofPulses),
    gateErrorAfter: gateErrorOf(left),
  };
  return Object.fromEntries(
    Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
  );
}

export const gateCheck = defineExperiment({
  name: 'gate-check',
  summary: 'Whether the frequency and pulses have drifted, with a tested correction of what has',
  neighbours: 'apart',
  writes: [...Object.values(VARIABLES), SPLITTING],
  mostRounds: 8,
  options,

  schedule(_, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    return {
      name: 'gate-check',
      // Two tones take twice the shots to tell from one.
      shots:
        options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.07 : 0.1) * (splittingOf(values) ? 2 : 1),
      sections: withReset(request, 2.5, ...PULSE_ERRORS.map((kind) => probeSection(kind, values))),
    };
  },

  analyse(readings, values, options, { earlier, allowedError }) {
    const round = { readings, values, options };
    const reading = readProbes(round);
    const { problem, plots } = reading;
    const past = earlier.map((other) => ({ ...other, ...readProbes(other) }));
    const before = past.findLast((other) => other.values !== values)?.offsets ?? {};
    const switches = isSwitching(reading, values, options.frequency);
    if (isFarOff(reading.offsets, values) && !switches) return tryCorrecting(['frequency'], round, reading, before);
    if (problem !== undefined) {
      const isSecondFailure = past.some((other) => other.problem !== undefined && !isFarOff(other.offsets, values));
      return isSecondFailure ? refuse(problem.reason, { plots }) : moreShots(problem.reason, round, 4, plots);
    }

    const offsets = reading.offsets as Offsets;
    // A detuning that is let pass tilts the axis, and DRAG may have been tuned with the qubit on either of its tones.
    const excused = tiltFrom(
      Math.abs(offsets.frequency.value) + (reading.tones?.splitting.value ?? splittingOf(values)),
      values,
    );
    const isOut = (kind: PulseError): boolean => {
      const room = isTrial(round) && !isTried(values, kind) ? SECOND_LOOK : 1;
      const { value, error } = offsets[kind];
      if (kind === 'frequency' && switches) return false;
      return Math.abs(value) > Math.max(room * options[kind], RESOLUTION * error) + (kind === 'tilt' ? excused : 0);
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
    const left = switches ? { ...offsets, frequency: { ...offsets.frequency, value: 0 } } : offsets;
    return accept(pass(values, left, isKnown), { plots, metrics: metricsOf(found, offsets, values) });
  },
});
