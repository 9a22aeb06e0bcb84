// Error amplification: a block of pulses that should do nothing is repeated, at two settings of one variable, to find
// the setting at which it really does nothing.
import { z } from 'zod';
import { clamp } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { fitNulling, type NullingFit } from '../../fitting/analyses/nulling.js';
import { measure, rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { loop, over } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Experiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import {
  MARGIN,
  moreShots,
  pooled,
  retryFit,
  shotFactor,
  shotsOption,
  tooUncertain,
  withSystematic,
} from '../toolkit/adapt.js';
import { growingSteps, QUARTER_TURNS } from '../toolkit/phase-steps.js';
import { moreOrEnough } from '../toolkit/precision.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { shotsForNoise, signalOf } from '../toolkit/signal.js';
import { type Premises, premiseSections, readPremises } from './premises.js';

export interface Nulling {
  readonly name: string;
  readonly summary: string;
  readonly variable: string;
  readonly block: (qubit: string) => readonly Operation[];
  /** The angle from X of the axis that a wrong setting turns the qubit about. */
  readonly axis: number;
  /** What must be right for the result to be. */
  readonly premises: Premises;
  /** Where the answer lies for any qubit. A present value farther off may wrap the angle, so the search starts from `usual`. */
  readonly expected?: { readonly usual: number; readonly within: number };
  /** The largest size that the variable may be played with. */
  readonly ceiling?: (values: TargetValues) => number;
  /** The most blocks that still turn the qubit by one angle. */
  readonly mostBlocks?: (values: TargetValues) => number;
  /** Half the distance between the two settings. */
  readonly reach: (centre: number) => number;
  /** The standard error to aim for. */
  readonly goal: (value: number) => number;
  /** Whether the block is one whole turn, whose angle is in proportion to the variable. */
  readonly isAmplitude: boolean;
}

const options = z.object({
  /** The middle of the two settings; the present value by default, if that is plausible. */
  centre: z.number().optional(),
  /** The pulses in the longest sequence. */
  pulses: z.int().min(16).max(4000).default(80),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

/** Radians a block: about 1e-5 of error a gate. */
const HARMLESS_ANGLE = 0.016;
/** An error of this many times the goal still adds under 1e-5 to the gate's, as a rule. */
const TOLERABLE = 2;
const SHAPE_ADVICE = 'the pulses may be far from right: run rabi and ramsey first';

function startOf({ variable, expected }: Nulling, values: TargetValues): number {
  const present = values.number(variable);
  return expected && Math.abs(present - expected.usual) > expected.within ? expected.usual : present;
}

function read({ variable, summary, isAmplitude }: Nulling, { readings, values }: Round<Options>): NullingFit {
  const [settings, steps, phases] = [variable, 'count', 'turn'].map((name) => readings.swept(name));
  const { y, noise } = signalOf(readings.averaged(), readings.shots, values);
  return fitNulling({ settings, steps, phases, y, noise }, { title: summary, variable, isAmplitude });
}

/** The gate is right at both settings, as on an instrument that plays no DRAG quadrature. */
function isNeedless({ angles }: NullingFit): boolean {
  return angles.length > 0 && angles.every(({ value, error }) => Math.abs(value) + 3 * error < HARMLESS_ANGLE);
}

export function defineNulling(nulling: Nulling): Experiment<typeof options> {
  const { name, summary, variable } = nulling;
  return defineExperiment({
    name,
    summary,
    // A neighbour's pulses reach this qubit through crosstalk, and its state shifts this qubit's frequency.
    neighbours: 'apart',
    writes: [variable],
    mostRounds: 8,
    options,

    schedule(qubit, values, options, { capabilities }) {
      const request = { values, options, capabilities };
      const [wanted, ceiling] = [options.centre ?? startOf(nulling, values), nulling.ceiling?.(values) ?? Infinity];
      const reach = nulling.reach(clamp(wanted, -ceiling, ceiling));
      const centre = clamp(wanted, Math.abs(reach) - ceiling, ceiling - Math.abs(reach));
      const blocks = Math.round(options.pulses / nulling.block(qubit).length);
      const counts = [0, ...growingSteps(1, Math.min(blocks, nulling.mostBlocks?.(values) ?? blocks), 1)];
      const own = {
        sweep: over(
          { [variable]: [centre - reach, centre + reach].map((setting) => clamp(setting, -ceiling, ceiling)) },
          { count: counts },
          { turn: QUARTER_TURNS },
        ),
        body: [loop('count', ...nulling.block(qubit)), rxy(qubit, 'turn', nulling.axis), measure(qubit)],
      };
      const probes = premiseSections(nulling.premises, values).map((probe) => ({
        ...probe,
        overlay: { [variable]: centre },
      }));
      return {
        name,
        shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.06 : 0.1),
        sections: withReset(request, 2.5, own, ...probes),
      };
    },

    analyse(readings, values, options, context) {
      const round = { readings, values, options };
      const fit = read(nulling, round);
      const premises = readPremises(nulling.premises, round, nulling.isAmplitude);
      const plots = [fit.plot, ...premises.plots];
      if (premises.objection) return refuse(premises.objection, { plots });
      if (fit.status === 'refused' && fit.check === 'slope') return refuse(fit.reason, { plots });
      const ceiling = nulling.ceiling?.(values) ?? Infinity;
      const found = fit.status === 'accepted' ? fit.values.setting.value : fit.check === 'window' && fit.near;
      if (found && Math.abs(found) > ceiling) {
        const reason = `${variable} would be ${formatQuantity(found)}, over the ceiling of ${formatQuantity(ceiling)}`;
        return refuse(`${reason}; lengthen xy_pulse_durations and run rabi`, { plots });
      }
      if (fit.status === 'refused') {
        if (fit.check === 'window' && fit.near !== undefined) {
          const reason = `${variable} is near ${formatQuantity(fit.near)}, outside the two settings`;
          return rescan<Options>(reason, { centre: fit.near }, { plots });
        }
        if (!nulling.isAmplitude && isNeedless(fit)) return accept({}, { plots });
        return retryFit(fit, round, context, plots, SHAPE_ADVICE);
      }
      if (premises.problem) return retryFit(premises.problem, round, context, plots, SHAPE_ADVICE);

      const latest = fit.values.setting;
      const earlier = context.earlier.map((other) => {
        const before = read(nulling, other);
        return before.status === 'accepted' ? before.values.setting : undefined;
      });
      const all = pooled(latest, earlier);
      const [aim, allowed] = [nulling.goal(all.value), context.allowedError(variable, all.value)];
      const result = withSystematic(all, premises.doubt * aim);
      if (premises.doubt * aim > allowed) {
        const reason = `the qubit's frequency is too uncertain for pulses this long: ${tooUncertain(variable, result.error, allowed, 'none')}`;
        return refuse(`${reason}; run ramsey, or drive harder and shorten xy_pulse_durations`, { plots });
      }
      const accepted = accept({ [variable]: result }, { plots });
      const goal = Math.min(aim, MARGIN * allowed, Math.sqrt(allowed ** 2 - (premises.doubt * aim) ** 2));
      if (all.error <= goal) return accepted;
      const reason = tooUncertain(variable, all.error, goal, 'none');
      const more = moreShots(reason, round, shotFactor(latest, all, goal), plots, { centre: all.value });
      return moreOrEnough(more, all.error <= TOLERABLE * aim && result.error <= allowed && accepted, context);
    },
  });
}
