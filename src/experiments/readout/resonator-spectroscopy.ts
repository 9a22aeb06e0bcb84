// A search lists the resonances, and a quiet zoom fits the one that is this qubit's and finds a safe readout power.
import type { Entry } from '../../calibration/calibration-set.js';
import type { Estimate } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import type { Plot } from '../../plots/plot.js';
import { over } from '../../schedule/schedule.js';
import { accept, type Context, defineExperiment, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, withSystematic } from '../toolkit/adapt.js';
import { around, readoutCeiling, readoutLasting, resonatorFrequency } from '../toolkit/resonator.js';
import { type ResonatorOptions as Options, probeAmplitude, resonatorOptions } from './resonator-options.js';
import { COMB_SPAN, judgeSearch, SEARCH_SHOTS, searchAgain } from './resonator-search.js';
import {
  darkSection,
  probeAt,
  QUIETEST_AMPLITUDE,
  type Resonance,
  readZoom,
  zoomSections,
  zoomSettings,
} from './resonator-zoom.js';

/** A probe of 2 µs makes even the narrowest resonator three of these wide. */
const SEARCH_STEP = 0.18e6;
const FEWEST_SEARCH_POINTS = 81;
const BROADER = 1.6;
const MOST_ZOOMS = 3;
/** Two measurements of a resonance agree within this many standard errors. */
const AGREEMENT = 2;
/** A zoom is repeated if its power, length or span turns out this far from what it should have been. */
const MISJUDGED = 1.8;
/** Transitions grow so steeply with power that this much less amplitude makes them ten times rarer. */
const BACK_OFF = 1.3;
/** The circle's diameter over the noise of one shot, up to which a weak readout is raised. */
const AMPLE_SIGNAL = 5;
/** In units of 1/κ: a shorter readout ends before the resonator has filled. */
const SHORTEST_READOUT = 7;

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

/** A readout that leaves the resonator where it is, and is strong and long enough to look for the qubit with. */
function safeReadout(resonance: Resonance, round: Round<Options>): Record<string, Entry> {
  const { values, options } = round;
  const { power, linewidth, diameter, noise } = resonance;
  if (!power || !options.amplitude || !options.duration) return {};
  const present = Math.abs(values.number('readout_pulse_amplitudes'));
  const ceiling = values.number('max_readout_amplitudes');
  if (values.isMeasured('ref_pts') && present <= ceiling) return {};

  const acquisition = values.number('acquisition_duration');
  const duration = Math.max(acquisition, SHORTEST_READOUT / (2 * Math.PI * linewidth.value));
  const ample = options.amplitude * ((AMPLE_SIGNAL * noise) / diameter) * Math.sqrt(options.duration / duration);
  const safe = power.steadyUpTo / (power.hasOnset ? BACK_OFF : 1);
  // Where the lab's own is too loud, the limit is not approached without need.
  const amplitude = Math.min(present > 1.1 * safe ? 2 * ample : Math.max(present, ample), safe);
  // The lab's own amplitude is kept where it is nearly right.
  const isKept = present <= Math.min(1.1 * amplitude, ceiling) && present > amplitude / 1.5;
  const settings = {
    ...(!isKept && { readout_pulse_amplitudes: Number(amplitude.toPrecision(3)) * 0.995 }),
    ...(duration > 1.3 * acquisition && readoutLasting(values, duration)),
  };
  return Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, { value }]));
}

/** Not every chip punches out within full scale, so standing still counts against a resonance only beside others. */
function isPackageMode({ power, linewidth }: Resonance, { feedline }: Context<Options>): boolean {
  const zooms = feedline.flatMap(({ rounds }) => rounds.filter(({ options }) => options.candidates).slice(-1));
  const others = zooms.flatMap(({ readings }) => readZoom(readings).resonances.filter((other) => other.power?.moves));
  const isBroader = others.every((other) => linewidth.value > BROADER * other.linewidth.value);
  return power?.moves === false && others.length > 0 && isBroader;
}

/** The settings for another zoom, if this one was too loud, too short or of the wrong span for what it found. */
function betterZoom(resonance: Resonance, { values, options }: Round<Options>): Partial<Options> | undefined {
  const { amplitude, duration, candidates = [] } = options;
  const { frequency, linewidth, diameter, noise, power } = resonance;
  if (!power || !amplitude || !duration) return undefined;
  const found = { frequency: frequency.value, linewidth: linewidth.value, height: diameter / amplitude };
  const settings = zoomSettings([found], { amplitude, duration, noise }, values);
  if (power.hasOnset && power.steadyUpTo < 1.2 * amplitude && amplitude > QUIETEST_AMPLITUDE)
    return {
      ...settings,
      amplitude: Math.max(Math.min(settings.amplitude, amplitude / 3), QUIETEST_AMPLITUDE),
      shots: 4 * settings.shots,
    };
  const assumed = candidates[resonance.candidate];
  const ratios = [
    amplitude / settings.amplitude,
    settings.duration / duration,
    linewidth.value / assumed.linewidth,
    assumed.linewidth / linewidth.value,
    (2 * Math.abs(frequency.value - assumed.frequency)) / linewidth.value,
  ];
  return ratios.some((ratio) => ratio > MISJUDGED) ? settings : undefined;
}

/** What a loud search saw may be the bare resonator, or one whose qubit it had excited: it is repeated quietly. */
function afterEmptyZoom(round: Round<Options>, context: Context<Options>, plots: Plot[]): Verdict<Options> {
  const { values, options } = round;
  const { refusal } = readZoom(round.readings);
  const reason = refusal?.reason ?? 'the resonance is not the same at low power';
  const place = context.earlier.findLastIndex((earlier) => !earlier.options.candidates);
  const search = context.earlier[place];
  const quiet = probeAmplitude(values, options, context);
  if (search && probeAmplitude(values, search.options, context) > 3 * quiet) {
    const next = searchAgain(search, context, search.options.span);
    const amplitude = Math.min(Number(next.amplitude), 2 * quiet);
    const shots = Math.ceil(Number(next.shots) * Math.min((Number(next.amplitude) / amplitude) ** 2, 10));
    return rescan<Options>(reason, { ...next, amplitude, shots }, { plots });
  }
  const { remedy = 'more-shots', near } = refusal ?? {};
  const [first] = options.candidates ?? [];
  if (context.earlier.length - place >= MOST_ZOOMS)
    return refuse(`${reason}; look at the scans, and give the resonator as centre`, { plots });
  if (remedy === 'more-shots') return moreShots(reason, round, 4, plots);
  const frequency = near ?? first.frequency;
  if (search && Math.abs(frequency - first.frequency) > 2 * first.linewidth) {
    // The candidate was only the flank of a resonance farther off, which the whole comb must place.
    const span = options.centre === undefined ? Math.max(options.span, COMB_SPAN) : 2 * options.span;
    return rescan<Options>(reason, searchAgain(search, context, span), { plots });
  }
  const linewidth = first.linewidth * (remedy === 'widen' ? 2 : remedy === 'zoom' ? 0.4 : 1);
  return rescan<Options>(reason, { candidates: [{ ...first, frequency, linewidth }] }, { plots });
}

/** Of several resonances, the qubit's is the one that moves with power. */
function judgeZoom(round: Round<Options>, context: Context<Options>): Verdict<Options> {
  const { values, options } = round;
  const { amplitude, candidates = [], rejected = [] } = options;
  const { resonances, plots } = readZoom(round.readings);
  // Beside a resonance that has moved away, the faint one of the thermally excited qubit may be left in view.
  const whole = resonances.filter(
    ({ diameter, candidate }) => diameter > 0.3 * (candidates[candidate]?.height ?? 0) * (amplitude ?? 0),
  );
  if (whole.length === 0) return afterEmptyZoom(round, context, plots);
  const changing = whole.filter(({ power }) => power?.moves);
  // A broad mode seems to move when a sharper resonance on its flank does.
  const moving = changing.filter(
    ({ frequency, linewidth }) =>
      !changing.some(
        (other) =>
          BROADER * other.linewidth.value < linewidth.value &&
          Math.abs(other.frequency.value - frequency.value) < 4 * linewidth.value,
      ),
  );
  const choices = moving.length ? moving : whole;
  const [resonance] = choices;
  const listed = choices.map(({ frequency }) => formatQuantity(frequency.value, 'Hz', 6)).join(', ');
  const still = `the resonance at ${listed} is ${formatQuantity(resonance.linewidth.value, 'Hz', 2)} wide and does not move with power`;
  const isPoorer = (other: (typeof rejected)[number]): boolean =>
    other.moves === true && resonance.linewidth.value > BROADER * other.linewidth;
  if (moving.length === 0 && rejected.some(isPoorer)) return refuse(`${still}: it is a package mode`, { plots });
  const doubts = [
    isPackageMode(resonance, context) &&
      `${still}, unlike the feedline's others: it looks like a package mode, and the resonator may be missing`,
    choices.length > 1 && `the resonances at ${listed} respond alike to power`,
    options.isAmbiguous && `the feedline's resonances have moved, and the one at ${listed} may be another qubit's`,
  ].filter(Boolean);
  const zooms = context.earlier.filter((earlier) => earlier.options.candidates).length;
  const better = zooms < 4 ? betterZoom(resonance, round) : undefined;
  if (better)
    return rescan<Options>(
      'the zoom did not suit the resonance that it found',
      { ...better, isAmbiguous: doubts.length > 0 },
      { plots },
    );

  const { linewidth, power } = resonance;
  if (linewidth.error === Infinity) return moreShots('the linewidth is not determined', round, 3, plots);
  // Thermal excitation pulls the line a little, and ring-up widens it.
  const frequency = withSystematic(resonance.frequency, 0.04 * linewidth.value);
  const written = {
    resonator_frequencies: frequency,
    resonator_linewidths: withSystematic(linewidth, 0.1 * linewidth.value),
    readout_frequencies: { value: readoutFor(values, frequency, linewidth.value), error: frequency.error },
    ...safeReadout(resonance, round),
  };
  const search = context.earlier.findLast((earlier) => !earlier.options.candidates);
  const span = options.centre === undefined ? Math.max(options.span, COMB_SPAN) : options.span;
  const isContested = options.hasRival && !options.isLastResort;
  const next = search && {
    isLastResort: options.isLastResort,
    ...searchAgain(search, context, span),
    rejected: [
      ...rejected,
      { frequency: frequency.value, linewidth: linewidth.value, moves: power?.moves, wasContested: isContested },
    ],
  };
  const remedy = "run bring-up, which tells by driving the qubit, or give the qubit's as centre";
  return accept<Options>(written, {
    plots,
    next,
    isContested,
    doubt: doubts.length ? `${doubts[0]}; ${remedy}` : undefined,
  });
}

export const resonatorSpectroscopy = defineExperiment({
  name: 'resonator-spectroscopy',
  summary: 'The frequency and linewidth of the readout resonator at low power, and a readout that does not move it',
  writes: [
    'readout_frequencies',
    'resonator_frequencies',
    'resonator_linewidths',
    'readout_pulse_amplitudes',
    'readout_pulse_durations',
    'acquisition_duration',
  ],
  mostRounds: 10,
  options: resonatorOptions,

  schedule(qubit, values, options, context) {
    const { centre = resonatorFrequency(values), span, points, shots = SEARCH_SHOTS } = options;
    const amplitude = probeAmplitude(values, options, context);
    const frequencies = around(
      centre,
      span,
      points ?? Math.max(FEWEST_SEARCH_POINTS, Math.ceil(span / SEARCH_STEP) + 1),
    );
    const sections = options.candidates
      ? zoomSections(values, options, amplitude, readoutCeiling(values, context))
      : [
          { sweep: over({ readout_frequencies: frequencies }), body: probeAt(qubit, amplitude) },
          darkSection(qubit, amplitude),
        ];
    return { name: 'resonator-spectroscopy', shots, sections };
  },

  analyse: (readings, values, options, context) =>
    (options.candidates ? judgeZoom : judgeSearch)({ readings, values, options }, context),
});
