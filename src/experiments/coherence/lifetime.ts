// A decay time in two stages: delays spread over decades find it roughly, then delays placed where they tell the most
// take as many shots as the wanted error needs.
import { z } from 'zod';
import type { Estimate } from '../../common/numbers.js';
import type { Refusal } from '../../fitting/fit.js';
import type { Plot } from '../../plots/plot.js';
import { accept, type Context, type Round, refuse, rescan, type Verdict } from '../experiment.js';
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
import { moreOrEnough } from '../toolkit/precision.js';
import { resetOption } from '../toolkit/reset.js';
import { shotNoise } from '../toolkit/signal.js';

const DEFAULT_PRECISION = 0.05;
/** A little of the signal is lost to an imperfect reset and imperfect pulses. */
const USUAL_CONTRAST = 0.88;
/** A stated error is itself uncertain by more than 5%, so a miss within that is not worth a job. */
const NEAR_MISS = 1.05;
/** The times that a scan widens or zooms to, in seconds. */
const [SHORTEST_TIME, LONGEST_TIME] = [1e-7, 3e-3];
/** Enough to find a time a hundred times from its guess, and then to measure it. */
export const LIFETIME_ROUNDS = 8;

export const lifetimeOptions = z.object({
  /** A sweep of your own. */
  delays: z.array(z.number().min(0).max(1)).min(6).max(100_000).optional(),
  /** The decay time to place the delays for. */
  expected: z.number().min(1e-8).max(0.1).optional(),
  /** `rough` spreads the delays over decades. It is the default until the time has been measured. */
  stage: z.enum(['rough', 'fine']).optional(),
  /** The relative standard error to reach; by default what the graph's accuracy needs. */
  precision: z.number().min(0.001).max(0.5).optional(),
  shots: shotsOption,
  reset: resetOption,
});

export type LifetimeOptions = z.output<typeof lifetimeOptions>;

export type LifetimeReading =
  | { readonly time: Estimate; readonly exponent: number; readonly plot: Plot }
  | (Pick<Refusal, 'check' | 'reason' | 'remedy'> & { readonly plot: Plot });

export interface Lifetime<Options extends LifetimeOptions = LifetimeOptions> {
  readonly variable: string;
  /** The time to expect before it has been measured. */
  readonly guess: (values: TargetValues) => number;
  /** The delays of each stage, in units of the expected time. */
  readonly delays: Readonly<Record<'rough' | 'fine', readonly number[]>>;
  /** For the fine delays: the relative error times √(shots of each point), over the noise of one shot. */
  readonly sensitivity: number;
  readonly roughShots: number;
  /** What to do about a clear signal that is no decay. */
  readonly advice: string;
  readonly read: (round: Round<Options>) => LifetimeReading;
}

/** Scans that are placed for such times show much the same. */
const isAlike = (a: number, b: number): boolean => Math.max(a / b, b / a) < 1.5;

function goalOf(variable: string, time: number, options: LifetimeOptions, context: Context<unknown>): number {
  const allowed = context.allowedError(variable, time);
  return options.precision ?? (Number.isFinite(allowed) ? (MARGIN * allowed) / time : DEFAULT_PRECISION);
}

function stageOf(
  { variable }: Pick<Lifetime, 'variable'>,
  values: TargetValues,
  options: LifetimeOptions,
): 'rough' | 'fine' {
  return options.stage ?? (values.isMeasured(variable) || options.expected ? 'fine' : 'rough');
}

function expectedTime(
  lifetime: Pick<Lifetime, 'variable' | 'guess'>,
  values: TargetValues,
  options: LifetimeOptions,
): number {
  const { variable, guess } = lifetime;
  return options.expected ?? (values.isMeasured(variable) ? values.number(variable) : guess(values));
}

/** The delays, as whole multiples of `grid` seconds, and the shots. */
export function planLifetime<Options extends LifetimeOptions>(
  lifetime: Lifetime<Options>,
  { values, options }: Omit<Round<Options>, 'readings'>,
  context: Context<Options>,
  grid: number,
): { expected: number; delays: number[]; shots: number } {
  const stage = stageOf(lifetime, values, options);
  const expected = expectedTime(lifetime, values, options);
  const delays = options.delays ?? lifetime.delays[stage].map((share) => share * expected);
  const goal = goalOf(lifetime.variable, expected, options, context);
  const needed = ((lifetime.sensitivity * shotNoise(values)) / (USUAL_CONTRAST * 0.9 * goal)) ** 2;
  const shots = stage === 'fine' ? needed : lifetime.roughShots * (shotNoise(values) / 0.6) ** 2;
  return {
    expected,
    delays: delays.map((delay) => Math.round(delay / grid) * grid),
    shots: options.shots ?? Math.ceil(Math.min(Math.max(shots, 30), 5000)),
  };
}

export function judgeLifetime<Options extends LifetimeOptions>(
  lifetime: Lifetime<Options>,
  round: Round<Options>,
  context: Context<Options>,
  /** Those of the earlier rounds to pool with this one. */
  pool = context.earlier,
): Verdict<Options> {
  const { values, options } = round;
  const { variable } = lifetime;
  const reading = lifetime.read(round);
  const plots = [reading.plot];
  const again = (reason: string, changes: Partial<LifetimeOptions>): Verdict<Options> =>
    rescan(reason, { delays: undefined, ...changes } as Partial<Options>, { plots });
  const expected = expectedTime(lifetime, values, options);
  const isFine = stageOf(lifetime, values, options) === 'fine';

  if ('reason' in reading) {
    const { reason, remedy } = reading;
    if (remedy === 'widen' || remedy === 'zoom') {
      const next = remedy === 'widen' ? Math.min(3 * expected, LONGEST_TIME) : Math.max(expected / 4, SHORTEST_TIME);
      if (remedy === 'widen' ? next <= expected : next >= expected)
        return refuse(`${reason}; give the option "expected", or "delays" of your own`, { plots });
      // To be sent back to delays that have failed already shows that the signal is too weak to tell.
      const isTried = context.earlier.some((other) => isAlike(expectedTime(lifetime, values, other.options), next));
      if (!isTried) return again(reason, { stage: 'rough', expected: next });
    }
    if (isFine && context.earlier.length === 0) return again(reason, { stage: 'rough', expected, shots: undefined });
    return retryFit(reading, round, context, plots, lifetime.advice);
  }

  // A wait that was chosen without knowing T1 may have been too short to reset the qubit.
  const isBlind = !values.isMeasured('t1');
  const latest = isBlind && !isFine ? withSystematic(reading.time, 0.1 * reading.time.value) : reading.time;
  const earlier = pool.map((other) => {
    const before = lifetime.read(other);
    return 'time' in before && !(isBlind && stageOf(lifetime, values, other.options) === 'rough')
      ? before.time
      : undefined;
  });
  const all = pooled(latest, earlier);
  const goal = goalOf(variable, all.value, options, context) * all.value;
  const accepted = accept({ [variable]: all }, { plots, metrics: { exponent: reading.exponent } });
  if (all.error <= NEAR_MISS * goal) return accepted;
  const reason = tooUncertain(variable, all.error, goal, 's');
  if (!isFine && !options.delays) return again(reason, { stage: 'fine', expected: all.value, shots: undefined });
  // Delays placed for the time just found tell more than the last ones did, if those were far off.
  const factor = shotFactor(latest, all, goal) / Math.max(1, Math.abs(Math.log(all.value / expected)) * 2);
  const more = moreShots(reason, round, factor, plots, { expected: all.value } as Partial<Options>);
  return moreOrEnough(more, all.error <= goal / MARGIN && accepted, context);
}
