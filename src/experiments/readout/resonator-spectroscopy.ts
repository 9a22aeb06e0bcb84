// A wide scan lists the resonances, and a zoom fits the one that is this qubit's.
import { z } from 'zod';
import type { Estimate } from '../../common/numbers.js';
import { spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { findResonances, fitResonator } from '../../fitting/analyses/resonator.js';
import { idle } from '../../operations/pulses.js';
import type { Plot } from '../../plots/plot.js';
import { over, type Section } from '../../schedule/schedule.js';
import {
  accept,
  type Context,
  defineExperiment,
  type FeedlineMate,
  type Round,
  refuse,
  rescan,
  type Verdict,
} from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, pointsOption, shotsOption, withSystematic } from '../toolkit/adapt.js';
import { around, loudestReadout, measureWith, quietReadout, resonatorFrequency } from '../toolkit/resonator.js';
import { readZoom } from './resonator-zoom.js';

const SEARCH_STEP = 0.15e6;
const ZOOM_LINEWIDTHS = 8;
const ZOOM_POINTS = 81;
const MOST_CANDIDATES = 4;
const LEAST_SIGNIFICANCE = 7;
const BROADER = 1.6;
/** Two measurements of a resonance agree within this many standard errors. */
const AGREEMENT = 2;
const RING_DOWN = 3e-6;

const options = z.object({
  centre: z.number().positive().optional(),
  span: z.number().min(1e4).max(2e9).default(56e6),
  points: pointsOption.optional(),
  shots: shotsOption,
  /** The resonances to zoom on. The search sets this. */
  candidates: z
    .array(z.object({ frequency: z.number().positive(), linewidth: z.number().positive() }))
    .min(1)
    .optional(),
});

type Options = z.output<typeof options>;

function scan(qubit: string, frequency: number[], amplitude?: number): Section {
  return {
    sweep: over({ readout_frequencies: frequency }),
    body: [idle(RING_DOWN), ...measureWith(qubit, { amplitude })],
  };
}

/** A resonance is this qubit's only if no other qubit on the feedline is expected nearer to it. */
function isNearest(resonance: number, expected: number, mates: readonly FeedlineMate<Options>[]): boolean {
  return mates.every(
    ({ values }) =>
      !values.has('readout_frequencies') ||
      Math.abs(resonance - resonatorFrequency(values)) > Math.abs(resonance - expected),
  );
}

function judgeSearch(round: Round<Options>, { feedline, earlier }: Context<Options>): Verdict<Options> {
  const { readings, values, options } = round;
  const trace = readings.trace('readout_frequencies');
  const expected = options.centre ?? resonatorFrequency(values);
  const span = Math.round(spread(trace.x));
  const mates = feedline.filter(({ isCertain }) => isCertain);
  const seen = findResonances(trace).filter((line) => line.significance >= LEAST_SIGNIFICANCE);
  const candidates = seen
    .map(({ frequency, linewidth }) => ({
      frequency: frequency.value,
      linewidth: Math.max(linewidth.value, trace.x[1] - trace.x[0]),
    }))
    .filter(({ frequency }) => isNearest(frequency, expected, mates))
    .filter(({ frequency, linewidth }) => linewidth < span && Math.abs(frequency - expected) < span / 2)
    .slice(0, MOST_CANDIDATES);
  const plots = [fitResonator(trace, { near: candidates[0]?.frequency }).plot];
  if (candidates.length) return rescan<Options>('a resonance needs a closer look', { candidates }, { plots });

  const window = `${formatQuantity(span / 2, 'Hz', 3)} of ${formatQuantity(expected, 'Hz', 6)}`;
  const reason = seen.length
    ? `every resonance within ${window} is nearer to another qubit of the feedline; correct readout_frequencies`
    : `no resonance within ${window}; check the readout line, readout_frequencies and readout_pulse_amplitudes`;
  if (earlier.length >= 2) return refuse(reason, { plots });
  return moreShots(reason, round, earlier.length ? 1 : 4, plots, {
    span: earlier.length ? 2.5 * span : span,
  });
}

/**
 * A readout frequency with a fresh discriminator is known to work. It stays where it is if the resonance has, and
 * otherwise keeps its distance from it. Any other may be a guess, and goes to the resonance.
 */
function readoutFor(values: TargetValues, resonance: Estimate, linewidth: number): number {
  const storedError = values.error('resonator_frequencies');
  if (storedError === undefined || !values.isMeasured('ref_pts')) return resonance.value;
  const [readout, stored] = [values.number('readout_frequencies'), resonatorFrequency(values)];
  if (Math.abs(resonance.value - stored) <= AGREEMENT * Math.hypot(resonance.error, storedError)) return readout;
  return resonance.value + (Math.abs(readout - stored) < 2 * linewidth ? readout - stored : 0);
}

function acceptResonance(values: TargetValues, found: Estimate, linewidth: Estimate, plots: Plot[]): Verdict {
  // Thermal excitation and the readout's own power pull the line a little.
  const frequency = withSystematic(found, 0.03 * linewidth.value);
  const readout = { value: readoutFor(values, frequency, linewidth.value) };
  const written = {
    resonator_frequencies: frequency,
    resonator_linewidths: withSystematic(linewidth, 0.1 * linewidth.value),
  };
  return accept({ ...written, readout_frequencies: { ...readout, error: frequency.error } }, { plots });
}

/** Of several resonances, the qubit's is the one that moves with power. */
function judgeZoom(round: Round<Options>, { feedline }: Context<Options>): Verdict<Options> {
  const { resonances, plots, problem } = readZoom(round.readings);
  if (resonances.length === 0) return moreShots(problem, round, 4, plots);
  const moving = resonances.filter(({ moves }) => moves);
  const unsure = resonances.filter(({ moves }) => moves === undefined);
  const likely = [moving, unsure].find((some) => some.length) ?? resonances;
  const expected = round.options.centre ?? resonatorFrequency(round.values);
  const unclaimed = likely.filter(({ frequency }) => isNearest(frequency.value, expected, feedline));
  const choices = unclaimed.length ? unclaimed : likely;
  const listed = choices.map(({ frequency }) => formatQuantity(frequency.value, 'Hz', 6)).join(', ');
  if (choices.length > 1) {
    const reason = `the resonances at ${listed} respond alike to power; give the qubit's as centre, with a narrow span`;
    return refuse(reason, { plots });
  }

  // Not every chip punches out within full scale, so standing still counts against a resonance only beside others.
  const [{ frequency, linewidth, moves }] = choices;
  const zooms = feedline.flatMap(({ rounds }) => rounds.filter(({ options }) => options.candidates).slice(-1));
  const others = zooms.flatMap(({ readings }) =>
    readZoom(readings).resonances.filter((other) => other.moves !== false),
  );
  if (moves === false && others.length && others.every((other) => linewidth.value > BROADER * other.linewidth.value)) {
    const width = formatQuantity(linewidth.value, 'Hz', 2);
    const reason = `the resonance at ${listed} is ${width} wide and does not move with power, unlike the feedline's others: it looks like a package mode, and the resonator is missing`;
    return refuse(reason, { plots });
  }
  return acceptResonance(round.values, frequency, linewidth, plots);
}

export const resonatorSpectroscopy = defineExperiment({
  name: 'resonator-spectroscopy',
  summary: 'The frequency and linewidth of the readout resonator',
  writes: ['readout_frequencies', 'resonator_frequencies', 'resonator_linewidths'],
  options,

  schedule(qubit, values, { centre = resonatorFrequency(values), span, points, shots, candidates }, context) {
    const name = 'resonator-spectroscopy';
    if (!candidates) {
      const frequencies = around(centre, span, points ?? Math.max(ZOOM_POINTS, Math.ceil(span / SEARCH_STEP) + 1));
      return { name, shots: shots ?? 100, sections: [scan(qubit, frequencies)] };
    }
    const sections = candidates.flatMap(({ frequency, linewidth }) => {
      const frequencies = around(frequency, ZOOM_LINEWIDTHS * linewidth, ZOOM_POINTS);
      return [scan(qubit, frequencies, quietReadout(values)), scan(qubit, frequencies, loudestReadout(context))];
    });
    return { name, shots: shots ?? 400, sections };
  },

  analyse: (readings, values, options, context) =>
    options.candidates
      ? judgeZoom({ readings, values, options }, context)
      : judgeSearch({ readings, values, options }, context),
});
