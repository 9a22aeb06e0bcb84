import { z } from 'zod';
import { clamp, mean } from '../../common/numbers.js';
import { over } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, pointsOption } from '../toolkit/adapt.js';
import {
  BOTH_STATES,
  inEachState,
  knownSeparation,
  mayBeUsable,
  separationError,
  WAIT_BETWEEN_STATES,
} from '../toolkit/clouds.js';
import { passiveWait, resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { around, measureWith, resonatorFrequency } from '../toolkit/resonator.js';
import { judgeSearch, MOST_SCANS, type SearchOptions, searchOptions, searchSchedule } from './readout-search.js';
import { hasTrains } from './readout-trains.js';
import { MOST_CLOUD_SHOTS, readoutOf, SEARCHED, tuningOf, tuningPlot } from './readout-tuning.js';

const SECTION = 'frequencies';
const MOST_SHIFTS = 2;
/** A separation that rises by a smaller share over the window's last two steps is at its top. */
const LEAST_RISE = 0.06;
/** The relative error of each separation that finds the best frequency to a small share of the linewidth. */
const PRECISION = 0.04;
const FEWEST_SHOTS = { active: 600, passive: 100 };
/** A finer frequency is not worth a longer scan. */
const LONGEST_SECONDS = 4;

const options = searchOptions.pick({ probe: true, shots: true }).extend({
  centre: z.number().positive().optional(),
  /** 1.6 linewidths by default: the best frequency is always within half of one from the resonance. */
  span: z.number().min(1e3).max(2e8).optional(),
  points: pointsOption.default(11),
  /** Another frequency puts another number of photons in the resonator. Turn this off if `readout-amplitude` follows. */
  check: z.boolean().default(true),
  reset: resetOption,
});

type Options = z.output<typeof options>;

/** A pulse that is short against 1/κ widens the resonance by its own bandwidth. */
const widthOf = (values: TargetValues): number =>
  Math.hypot(values.number('resonator_linewidths'), 0.9 / values.number('readout_pulse_durations'));

const asSearch = ({ probe, shots }: Options): SearchOptions => ({ probe, shots, stage: 'fine', lengthen: false });
const asSearchRound = (round: Round<Options>): Round<SearchOptions> => ({ ...round, options: asSearch(round.options) });

export const readoutFrequency = defineExperiment({
  name: 'readout-frequency',
  summary: 'The readout frequency that tells 0 from 1 best, with a weaker pulse if it would change the state there',
  writes: ['readout_frequencies', ...SEARCHED],
  mostRounds: MOST_SCANS,
  options,

  schedule(qubit, values, options, context) {
    const name = 'readout-frequency';
    if (Object.hasOwn(values.overlay, 'readout_frequencies'))
      return searchSchedule(name, values, asSearch(options), context);
    const { centre = resonatorFrequency(values), span = 1.6 * widthOf(values), points } = options;
    const request = { ...context, values, options };
    const needed = (separationError(1) / (PRECISION * (knownSeparation(values) ?? 2))) ** 2;
    const affordable = LONGEST_SECONDS / (2 * points * passiveWait(values, WAIT_BETWEEN_STATES));
    const fewest = FEWEST_SHOTS[resetsActively(request) ? 'active' : 'passive'];
    return {
      name,
      shots: options.shots ?? Math.ceil(clamp(Math.min(needed, affordable), fewest, MOST_CLOUD_SHOTS)),
      sections: withReset(request, WAIT_BETWEEN_STATES, {
        name: SECTION,
        sweep: over({ setting: around(Math.round(centre), span, points) }, BOTH_STATES),
        body: inEachState(values, measureWith(qubit, { frequency: 'setting' }, { binMode: 'append' })),
      }),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    const { earlier } = context;
    if (hasTrains(readings)) {
      const feedline = context.feedline.map((mate) => ({ ...mate, rounds: [] }));
      const search = { ...context, feedline, earlier: earlier.map(asSearchRound) };
      return judgeSearch(asSearchRound(round), search, Math.abs(earlier[0].values.number('readout_pulse_amplitudes')));
    }
    const tuning = tuningOf(readings);
    const { settings, separations, clouds } = tuning;
    const smooth = separations.map((own, index) =>
      mean([separations[index - 1] ?? own, own, own, separations[index + 1] ?? own]),
    );
    const chosen = smooth.indexOf(Math.max(...smooth));
    const [frequency, separation] = [settings[chosen], separations[chosen]];
    const { entries, reason, plot } = readoutOf('readout_frequencies', frequency, clouds[chosen], values);
    const plots = [tuningPlot(tuning, { label: 'Readout frequency', unit: 'Hz' }, frequency), plot];
    if (!entries) {
      return readings.shots < MOST_CLOUD_SHOTS && mayBeUsable(smooth[chosen], readings.shots)
        ? moreShots(`${reason}`, round, Math.min(4, MOST_CLOUD_SHOTS / readings.shots), plots)
        : refuse(`${reason}; run readout-amplitude first, which finds a stronger or longer pulse`, { plots });
    }
    const isAtEdge = chosen === 0 || chosen === settings.length - 1;
    const rise = smooth[chosen] - smooth[chosen === 0 ? 2 : chosen - 2];
    const isWorthShifting = rise > separationError(readings.shots) + LEAST_RISE * separation;
    if (isAtEdge && isWorthShifting && earlier.length < MOST_SHIFTS) {
      return rescan<Options>('the best frequency is at the edge of the window', { centre: frequency }, { plots });
    }
    // A scan that an earlier release stored has no name, and no check followed it.
    if (!options.check || readings.sectionNames[0] !== SECTION)
      return accept(entries, { plots, metrics: { separation } });
    const overlay = { readout_frequencies: frequency };
    return rescan<Options>(
      'the pulse has not been checked for transitions at this frequency',
      { shots: undefined },
      { overlay, plots },
    );
  },
});
