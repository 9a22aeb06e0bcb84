// An echo on the target, with the control flipped at its middle: everything refocuses but the phase that ZZ gives.
import { z } from 'zod';
import { clamp } from '../../common/numbers.js';
import { DELAY, estimatePhase } from '../../fitting/analyses/phase-estimation.js';
import { rxy, x, x90 } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { over } from '../../schedule/schedule.js';
import { accept, defineExperiment, refuse } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, shotsOption, tooUncertain, withSystematic } from '../toolkit/adapt.js';
import { growingSteps } from '../toolkit/phase-steps.js';
import { resetOption } from '../toolkit/reset.js';
import { shotsForNoise } from '../toolkit/signal.js';
import { onBoth, pairSections, polarisationOf } from './support/pair.js';

const { PI, abs, min, max } = Math;

const REACH = 4e6;
const SHORTEST_DELAY = 60e-9;

const options = z.object({
  /** Of each half of the echo; by default as long as the two qubits' coherence allows. */
  longestDelay: z.number().min(4e-7).max(1e-3).optional(),
  /** The standard error wanted, in Hz, or 2% if that is more. */
  precision: z.number().min(10).default(1e3),
  shots: shotsOption,
  reset: resetOption,
});

function delaysOf(values: TargetValues, { longestDelay }: z.output<typeof options>): number[] {
  const [control, target] = values.qubits.map((qubit) => values.of(qubit));
  const coherence = target.has('t2_echo') ? target.number('t2_echo') : target.number('t1') / 2;
  return growingSteps(
    SHORTEST_DELAY,
    longestDelay ?? clamp(min(coherence / 2, control.number('t1') / 8), 1e-6, 40e-6),
    4e-9,
  );
}

export const zz = defineExperiment({
  name: 'zz',
  summary: 'How far one qubit’s frequency moves when the other is excited',
  target: 'pair',
  neighbours: 'apart',
  writes: ['zz_shifts'],
  variables: [
    {
      name: 'zz_shifts',
      description: 'Shift of either qubit’s frequency with the other in 1',
      unit: 'Hz',
      range: [-1e8, 1e8],
    },
  ],
  mostRounds: 4,
  options,

  schedule(_, values, options, { capabilities }) {
    const [, target] = values.qubits;
    return {
      name: 'zz',
      shots: options.shots ?? shotsForNoise(values.of(target), 0.035),
      sections: pairSections(
        { values, options, capabilities },
        {
          sweep: over({ delay: delaysOf(values, options) }, { ending: [0, -PI / 2, PI, PI / 2] }),
          body: [x90(target), idle('delay'), onBoth(values.qubits, x), idle('delay'), rxy(target, PI / 2, 'ending')],
        },
      ),
    };
  },

  analyse(readings, values, options) {
    const round = { readings, values, options };
    const [control, target] = values.qubits;
    const signal = polarisationOf(round, target);
    const problem = signal.problem ?? polarisationOf(round, control).problem;
    if (problem) return moreShots(problem, round, 4, []);
    const steps = readings.swept('delay');
    // Turning the last pulse's axis forward is turning the state back.
    const phases = readings.swept('ending').map((ending) => -ending);
    const fit = estimatePhase(
      { steps, phases, y: signal.of(), noise: signal.noise },
      { title: 'ZZ', x: DELAY, reach: REACH },
    );
    const plots = [fit.plot];
    if (fit.status === 'refused')
      return fit.check === 'shape' ? refuse(fit.reason, { plots }) : moreShots(fit.reason, round, 4, plots);
    const shift = fit.values.frequency;
    const goal = max(options.precision, 0.02 * abs(shift.value));
    if (shift.error > goal) {
      return moreShots(tooUncertain('ZZ', shift.error, goal, 'Hz'), round, 1.5 * (shift.error / goal) ** 2, plots);
    }
    // A control that decays on the way has given only part of its phase.
    const longest = max(...steps);
    const lost = longest / (2 * values.of(control).number('t1')) / (1 + (PI * shift.value * longest) ** 2);
    return accept({ zz_shifts: withSystematic(shift, lost * shift.value) }, { plots });
  },
});
