// A backend with the wrong sign of phase plays every pulse plausibly, and then sends Ramsey the wrong way.
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { mean, range, sum, wrapAngle } from '../../common/numbers.js';
import type { ChannelData } from '../../compiler/slice.js';
import { measure, rxy, x90 } from '../../operations/gates.js';
import { driveClock } from '../../operations/names.js';
import { idle, setFrequency } from '../../operations/pulses.js';
import { over, type Schedule } from '../../schedule/schedule.js';
import type { Finding } from '../backend.js';

const STEP_HZ = 1e6;
const QUARTER_TURN_SECONDS = 0.25 / STEP_HZ;
const AXES = range(4).map((quarter) => (quarter * Math.PI) / 2);
const LEAST_SIGNAL_TO_NOISE = 6;

/** Two Ramsey fringes against phase. In the second, the carrier runs fast between the pulses and gains 90°. */
export function phaseSchedule(set: CalibrationSet, qubit: string): Schedule {
  const [reset, pulse, frequency] = ['reset_durations', 'xy_pulse_durations', 'xy_pulse_frequencies'].map(
    (name) => set.get(qubit, name) as number,
  );
  // The frequency changes after whole periods of the step, so the `phase` that is sent is the same in both fringes.
  const wait = Math.ceil((reset + pulse) * STEP_HZ) / STEP_HZ - pulse;
  const body = [
    idle(wait),
    x90(qubit),
    setFrequency(driveClock(qubit), `${frequency} + step`),
    idle(Math.max(0, QUARTER_TURN_SECONDS - pulse / 2)),
    rxy(qubit, Math.PI / 2, 'axis'),
    measure(qubit, { binMode: 'append' }),
  ];
  return { name: 'doctor', shots: 300, sections: [{ sweep: over({ step: [0, STEP_HZ] }, { axis: AXES }), body }] };
}

/** One quadrature's two fringes, each as cosine and sine parts, with the variance of such a part. */
function fringesOf(values: Float64Array): { plain: number[]; stepped: number[]; variance: number } {
  const bins = range(8).map((bin) => values.filter((_, index) => index % 8 === bin));
  const means = bins.map(mean);
  const variances = bins.map((shots, bin) => mean(shots.map((shot) => (shot - means[bin]) ** 2)) / shots.length);
  const fringe = (first: number): number[] => [means[first] - means[first + 2], means[first + 3] - means[first + 1]];
  return { plain: fringe(0), stepped: fringe(4), variance: 2 * mean(variances) };
}

export function judgePhase(data: ChannelData, qubit: string): Omit<Finding, 'check'> {
  const parts = [data.i, data.q].map(fringesOf);
  const along = sum(parts.map(({ plain, stepped }) => stepped[0] * plain[0] + stepped[1] * plain[1]));
  const across = sum(parts.map(({ plain, stepped }) => stepped[1] * plain[0] - stepped[0] * plain[1]));
  if (Math.hypot(along, across) <= LEAST_SIGNAL_TO_NOISE ** 2 * sum(parts.map(({ variance }) => variance))) {
    return { status: 'warning', detail: `not checked: ${qubit} shows no fringe yet. Try again after its Rabi scan` };
  }
  const turn = Math.atan2(across, along);
  const found = `a faster carrier should gain 90° on ${qubit}, and gained ${Math.round((turn * 180) / Math.PI)}°`;
  const isNear = (angle: number): boolean => Math.abs(wrapAngle(turn - angle)) < Math.PI / 4;
  if (isNear(Math.PI / 2)) return { status: 'ok', detail: found };
  const cause = isNear(-Math.PI / 2)
    ? 'the sign of phase is reversed against that of frequency'
    : "the carrier's time must count from the start of the point";
  return { status: 'failed', detail: `${found}: ${cause}` };
}
