// Error amplification: a block of pulses that should do nothing is repeated, at two settings of one variable.
// A phase ladder gives the angle that each block really turns by, and the line through both gives the setting for none.
// No sign convention or amplifier gain enters the result.
import { z } from 'zod';
import { type Estimate, wrapAngle } from '../../common/numbers.js';
import { formatMeasured, formatQuantity } from '../../common/units.js';
import { fitLadder, ladderSeries, ladderSteps, phasorsOf, QUARTER_TURNS } from '../../fitting/phase-estimation.js';
import { measure, rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import type { Plot } from '../../plots/plot.js';
import { loop, over } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Experiment, type Round, refuse, rescan } from '../experiment.js';
import { MARGIN, moreShots, pooled, retryLadder, shotFactor, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { DRIVE_AND_READOUT } from '../toolkit/dependencies.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { shotsForNoise, signalOf } from '../toolkit/signal.js';

export interface Nulling {
  readonly name: string;
  readonly summary: string;
  readonly variable: string;
  readonly alsoReads?: readonly string[];
  readonly block: (qubit: string) => readonly Operation[];
  /** The angle from X of the axis that a wrong setting turns the qubit about. */
  readonly axis: number;
  /** Half the distance between the two settings. */
  readonly reach: (centre: number) => number;
  /** The standard error to aim for. */
  readonly goal: (value: number) => number;
  /** Radians a block for each unit of the variable, where theory gives it. */
  readonly slope?: (centre: number) => number;
}

const options = z.object({
  /** The middle of the two settings; the present value by default. */
  centre: z.number().optional(),
  /** The pulses in the longest sequence. */
  pulses: z.int().min(16).max(4000).default(80),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

const SLOPE_TOLERANCE = 0.4;
/** Radians a block: about 1e-5 of error a gate. */
const HARMLESS_ANGLE = 0.016;

function settingsOf({ variable, reach }: Nulling, { values, options }: Omit<Round<Options>, 'readings'>): number[] {
  const centre = options.centre ?? values.number(variable);
  return [centre - reach(centre), centre + reach(centre)];
}

function countsOf({ block }: Nulling, { pulses }: Options): number[] {
  return [0, ...ladderSteps(1, Math.round(pulses / block('').length), 1)];
}

type Reading = { readonly plots: Plot[] } & (
  | { readonly problem: { readonly gate: string; readonly reason: string }; readonly isNeedless?: boolean }
  | { readonly zero: Estimate; readonly slope: number }
);

function read(nulling: Nulling, round: Round<Options>): Reading {
  const { readings, values } = round;
  const settings = settingsOf(nulling, round);
  const steps = countsOf(nulling, round.options);
  const signal = signalOf(readings.averaged(), readings.shots, values);
  const phasors = phasorsOf(signal.y);
  const ladders = [phasors.slice(0, steps.length), phasors.slice(steps.length)].map((half) => ({
    steps,
    phasors: half,
    noise: Math.SQRT2 * signal.noise,
  }));
  const [low, high] = ladders.map((ladder) => fitLadder(ladder, 2.5));
  const series = [low, high].flatMap((fit, side) =>
    ladderSeries(`at ${formatQuantity(settings[side])}`, ladders[side], fit),
  );
  const plots = [
    { title: nulling.summary, x: { label: 'Repetitions', unit: 'none' }, y: { label: 'Angle', unit: 'rad' }, series },
  ];
  if (low.status === 'refused') return { problem: low, plots };
  if (high.status === 'refused') return { problem: high, plots };

  const rise = wrapAngle(high.rate.value - low.rate.value);
  const sigmas = Math.abs(rise) / Math.hypot(low.rate.error, high.rate.error);
  if (sigmas < 8) {
    const isNeedless = [low, high].every(({ rate }) => Math.abs(rate.value) + 3 * rate.error < HARMLESS_ANGLE);
    return {
      problem: {
        gate: 'slope',
        reason: `${nulling.variable} changes the angle by ${sigmas.toFixed(1)}σ, and 8σ is needed`,
      },
      isNeedless,
      plots,
    };
  }
  const slope = rise / (settings[1] - settings[0]);
  const share = -low.rate.value / rise;
  const error = Math.hypot((1 - share) * low.rate.error, share * high.rate.error) / Math.abs(slope);
  return { zero: { value: settings[0] - low.rate.value / slope, error }, slope, plots };
}

/** A line is trusted between its two points, and a little beyond. */
function isBracketed(zero: Estimate, [low, high]: readonly number[]): boolean {
  return Math.abs(zero.value - (low + high) / 2) <= 0.8 * Math.abs(high - low);
}

export function defineNulling(nulling: Nulling): Experiment<typeof options> {
  const { name, summary, variable } = nulling;
  return defineExperiment({
    name,
    summary,
    // A neighbour's pulses reach this qubit through crosstalk, and its state shifts this qubit's frequency.
    neighbours: 'apart',
    reads: [...DRIVE_AND_READOUT, ...(nulling.alsoReads ?? [])],
    writes: [variable],
    options,

    schedule(qubit, values, options, { capabilities }) {
      const request = { values, options, capabilities };
      return {
        name,
        shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.06 : 0.1),
        sections: withReset(request, 2.5, {
          sweep: over(
            { [variable]: settingsOf(nulling, request) },
            { count: countsOf(nulling, options) },
            { turn: QUARTER_TURNS },
          ),
          body: [loop('count', ...nulling.block(qubit)), rxy(qubit, 'turn', nulling.axis), measure(qubit)],
        }),
      };
    },

    analyse(readings, values, options, context) {
      const round = { readings, values, options };
      const reading = read(nulling, round);
      const { plots } = reading;
      // The gate is right at both settings, as on an instrument that plays no DRAG quadrature.
      if ('problem' in reading && reading.isNeedless && !nulling.slope) return accept({}, { plots });
      if ('problem' in reading) return retryLadder(reading.problem, round, context, plots);
      const { zero, slope } = reading;
      const settings = settingsOf(nulling, round);
      const expected = nulling.slope?.((settings[0] + settings[1]) / 2);
      if (expected !== undefined && Math.abs(slope / expected - 1) > SLOPE_TOLERANCE) {
        const ratio = (slope / expected).toFixed(2);
        return refuse(`the angle grows with ${variable} at ${ratio} times the rate of a true pulse; run rabi first`, {
          plots,
        });
      }
      if (!isBracketed(zero, settings)) {
        const reason = `${variable} is near ${formatMeasured(zero.value, zero.error)}, outside the two settings`;
        return rescan<Options>(reason, { centre: zero.value }, { plots });
      }
      const earlier = context.earlier.map((other) => {
        const before = read(nulling, other);
        return 'zero' in before && isBracketed(before.zero, settingsOf(nulling, other)) ? before.zero : undefined;
      });
      const all = pooled(zero, earlier);
      const goal = Math.min(nulling.goal(all.value), MARGIN * context.allowedError(variable, all.value));
      if (all.error <= goal) return accept({ [variable]: all }, { plots });
      const reason = tooUncertain(variable, all.error, goal, 'none');
      return moreShots(reason, round, shotFactor(zero, all, goal), plots, { centre: all.value });
    },
  });
}
