import { accept, defineExperiment, type Round, refuse, type Verdict } from '../experiment.js';
import { resetOption } from '../toolkit/reset.js';
import { judgeSearch, MOST_SCANS, searchOptions, searchSchedule } from './readout-search.js';
import { hasTrains } from './readout-trains.js';
import { AMPLITUDE_AXIS, readoutOf, SEARCHED, tuningOf, tuningPlot, weakestAsGood } from './readout-tuning.js';

/** An earlier release stored scans without trains. A refit of one can judge the separation alone. */
function bySeparation({ readings, values }: Round<unknown>): Verdict {
  const tuning = tuningOf(readings);
  const chosen = weakestAsGood(tuning.separations);
  const amplitude = tuning.settings[chosen];
  const { entries, reason, plot } = readoutOf('readout_pulse_amplitudes', amplitude, tuning.clouds[chosen], values);
  const plots = [tuningPlot(tuning, AMPLITUDE_AXIS, amplitude), plot];
  return entries
    ? accept(entries, { plots, metrics: { separation: tuning.separations[chosen] } })
    : refuse(`${reason}`, { plots });
}

export const readoutAmplitude = defineExperiment({
  name: 'readout-amplitude',
  summary: 'The readout pulse that tells 0 from 1 best without changing the state, made longer if need be',
  writes: [...SEARCHED, 'readout_pulse_durations', 'acquisition_duration'],
  mostRounds: MOST_SCANS,
  // `reset` is accepted and has no effect, since trains always wait.
  options: searchOptions.extend({ reset: resetOption }),

  schedule: (_qubit, values, options, context) => searchSchedule('readout-amplitude', values, options, context),

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    return hasTrains(readings) ? judgeSearch(round, context) : bySeparation(round);
  },
});
