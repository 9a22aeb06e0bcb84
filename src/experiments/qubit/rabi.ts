import { z } from 'zod';
import { linspace } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { fitRabi } from '../../fitting/analyses/rabi.js';
import { measure, x } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import type { Plot } from '../../plots/plot.js';
import { over } from '../../schedule/schedule.js';
import { accept, type Context, defineExperiment, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { driveCeiling, moreShots, pointsOption, shotsOption, USUAL_DRIVE, withSystematic } from '../toolkit/adapt.js';
import { onGrid, passiveWait } from '../toolkit/reset.js';
import { longerReadout, shareResonator } from '../toolkit/resonator.js';
import { LONGEST_PULSE, readSurvey, surveySweeps } from './rabi-survey.js';

/** Compression, the lack of DRAG and a short wait all bend the curve a little. */
const SYSTEMATIC = 0.02;
/** Past this many π, strong driving distorts the oscillation. */
const MOST_HALF_TURNS = 4;
const SWEPT_HALF_TURNS = 2.5;
/** As shares of the ceiling: a π amplitude above the first leaves no room to tune it, and a longer pulse aims for the second. */
const [HIGHEST_AMPLITUDE, AIMED_AMPLITUDE] = [0.88, 0.65];
/** The contrast over the noise of one point, at which the fit is good to about 2%. */
const POINT_SIGNAL = 7;
const SHOTS = 50;
/** Two qubits whose lines are this close, seen through one resonator, are one qubit. */
const SAME_LINE = 3e6;

const options = z.object({
  /** The largest amplitude; 2.5 times the present π amplitude by default. */
  largest: z.number().positive().max(1).optional(),
  points: pointsOption.default(36),
  shots: shotsOption,
  /** Whether a pulse that cannot reach π may be made longer. */
  lengthen: z.boolean().default(true),
  /** Surveys drives over decades in place of the sweep. A sweep that shows no oscillation sets this. */
  survey: z.boolean().default(false),
  /** The wait before each point, in units of T1. */
  lifetimes: z.number().positive().max(1000).default(3),
});

type Options = z.output<typeof options>;

function largestOf(values: TargetValues, { largest }: Options): number {
  const usual = SWEPT_HALF_TURNS * Math.abs(values.number('x180_pulse_amplitudes'));
  return Math.min(largest ?? (usual || 1), driveCeiling(values));
}

/** Another sweep, for a π pulse of this amplitude times length. It keeps the lab's own length if that can reach π. */
function sweepFor(
  area: number,
  reason: string,
  round: Round<Options>,
  context: Context<Options>,
  plots: Plot[],
  changes: Partial<Options> = {},
): Verdict<Options> {
  const { values, options } = round;
  const ceiling = driveCeiling(values);
  const first = (context.earlier[0] ?? round).values;
  const own = first.number('xy_pulse_durations');
  if (context.isContested && area > USUAL_DRIVE * own * Math.abs(first.number('x180_pulse_amplitudes'))) {
    const reason = "it needs so strong a drive that this may be crosstalk, seen through a neighbour's resonator";
    return refuse(`${reason}; give the qubit's own as readout_frequencies`, { plots });
  }
  const isReached = area / own < 0.8 * ceiling || !options.lengthen;
  const duration = isReached ? own : Math.max(own, onGrid(Math.min(area / (AIMED_AMPLITUDE * ceiling), LONGEST_PULSE)));
  const largest = Math.min((SWEPT_HALF_TURNS * area) / duration, ceiling);
  if (!options.survey && duration === values.number('xy_pulse_durations') && largest === largestOf(values, options)) {
    const limit = `${formatQuantity(ceiling)} for ${formatQuantity(duration, 's')}`;
    const remedy = options.lengthen
      ? 'reduce the attenuation'
      : 'lengthen xy_pulse_durations or reduce the attenuation';
    return refuse(`${reason}, even at ${limit}; ${remedy}`, { plots });
  }
  return rescan(reason, { ...changes, survey: false, largest }, { plots, overlay: { xy_pulse_durations: duration } });
}

function judgeSurvey(round: Round<Options>, context: Context<Options>): Verdict<Options> {
  const { rise, noise, plot } = readSurvey(round.readings);
  if (rise) {
    const shots = Math.max(SHOTS, Math.ceil(round.readings.shots * ((POINT_SIGNAL * noise) / rise.height) ** 2));
    return sweepFor(rise.piDrive, 'the survey needs a sweep', round, context, [plot], { shots });
  }
  const reason = `no response to any strength of the drive stands out of the noise of ${round.readings.shots} shots`;
  if (!context.earlier.some(({ options }) => options.survey)) return moreShots(reason, round, 4, [plot]);
  return refuse(`${reason}; run qubit-spectroscopy, or look for a defect that shortens T1`, {
    plots: [plot],
  });
}

function judgeSweep(round: Round<Options>, context: Context<Options>): Verdict<Options> {
  const { readings, values, options } = round;
  const largest = Math.max(...readings.axis('x180_pulse_amplitudes'));
  const duration = values.number('xy_pulse_durations');
  const fit = fitRabi(readings.trace('x180_pulse_amplitudes'), { interleaved: true, largestError: 0.05 });
  const plots = [fit.plot];
  if (fit.status === 'accepted') {
    const { value } = fit.values.piAmplitude;
    if (largest > MOST_HALF_TURNS * value) {
      const reason = `the sweep went to ${formatQuantity(largest / value, 'none', 2)} times the π amplitude`;
      return sweepFor(value * duration, reason, round, context, plots);
    }
    if (options.lengthen && duration < LONGEST_PULSE && value > HIGHEST_AMPLITUDE * driveCeiling(values))
      return sweepFor(value * duration, 'the π amplitude is too near the ceiling', round, context, plots);
    const isLengthened = duration !== (context.earlier[0] ?? round).values.number('xy_pulse_durations');
    const amplitude = withSystematic(fit.values.piAmplitude, SYSTEMATIC * value);
    return accept(
      { x180_pulse_amplitudes: amplitude, ...(isLengthened && { xy_pulse_durations: { value: duration } }) },
      { plots },
    );
  }
  if (fit.remedy === 'widen') {
    const area = Math.max(fit.near ?? 2 * largest, largest) * duration;
    return sweepFor(area, fit.reason, round, context, plots);
  }
  const surveyed = context.earlier.findLastIndex(({ options }) => options.survey);
  if (surveyed < 0 && fit.check !== 'error')
    return rescan<Options>(fit.reason, { survey: true, shots: Math.max(readings.shots, 2 * SHOTS) }, { plots });
  const tries = context.earlier.length - surveyed;
  if (tries >= (fit.check === 'error' ? 3 : 2))
    return refuse(`${fit.reason}; the line may not be the qubit's 0→1 line, or a defect may be near it`, { plots });
  // The survey has set the shots by the contrast, so only the last digits can be short of them.
  if (fit.check === 'error') return moreShots(fit.reason, round, 3, plots);
  // What the last point left excited flattens the curve, and a longer wait is all that can be tried for a wrong shape.
  return rescan<Options>(fit.reason, { lifetimes: 3 * options.lifetimes, shots: 2 * readings.shots }, { plots });
}

/** The mate that shows the same line through the same resonator, unless it is clearly the one that does so by crosstalk. */
function doubleOf(values: TargetValues, { feedline }: Context<Options>): TargetValues | undefined {
  const lineOf = (own: TargetValues): number => own.number('xy_pulse_frequencies');
  const drive = (own: TargetValues): number => own.error('x180_pulse_amplitudes') ?? Infinity;
  const isDouble = (mate: TargetValues): boolean =>
    shareResonator(values, mate) &&
    mate.isMeasured('xy_pulse_frequencies') &&
    Math.abs(lineOf(mate) - lineOf(values)) < SAME_LINE;
  // Spectroscopy's error is in proportion to the π amplitude, even to one beyond the ceiling.
  return feedline.map((mate) => mate.values).find((mate) => isDouble(mate) && !(drive(mate) > 2 * drive(values)));
}

export const rabi = defineExperiment({
  name: 'rabi',
  summary: 'The π amplitude, from one Rabi oscillation, with a longer pulse if the drive is weak',
  writes: ['x180_pulse_amplitudes', 'xy_pulse_durations'],
  mostRounds: 8,
  options,

  // Active reset needs the very pulse that is being calibrated, so this waits. Beside that, a long readout is free.
  schedule(qubit, values, options) {
    const sweeps = options.survey
      ? surveySweeps(values, options.lengthen)
      : [over({ x180_pulse_amplitudes: linspace(0, largestOf(values, options), options.points) })];
    // DRAG is calibrated later, and a wrong one would spoil the oscillation.
    const overlay = { ...longerReadout(values, 4), drag_coefficients: 0 };
    const body = [idle(passiveWait(values, options.lifetimes)), x(qubit), measure(qubit)];
    return { name: 'rabi', shots: options.shots ?? SHOTS, sections: sweeps.map((sweep) => ({ sweep, overlay, body })) };
  },

  analyse(readings, values, options, context) {
    const double = doubleOf(values, context);
    if (double) {
      return refuse(`it shows the same resonator and line as ${double.target}; give each its own readout_frequencies`);
    }
    return (options.survey ? judgeSurvey : judgeSweep)({ readings, values, options }, context);
  },
});
