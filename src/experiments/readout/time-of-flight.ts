import { z } from 'zod';
import { mean, range } from '../../common/numbers.js';
import { readoutClock, readoutPort } from '../../operations/names.js';
import { acquire, idle, resetPhase, squarePulse } from '../../operations/pulses.js';
import type { Plot } from '../../plots/plot.js';
import { together } from '../../schedule/schedule.js';
import { accept, defineExperiment, rescan } from '../experiment.js';
import { moreShots, shotsOption } from '../toolkit/adapt.js';
import { loudestReadout, resonatorFrequency } from '../toolkit/resonator.js';

/** Off resonance the pulse arrives with its own edge, not with the resonator's slow rise. */
const DETUNING = 20e6;
const LEAST_CONTRAST = 3;
const SHORTEST_SIDE = 8;

/** The best split of the samples into a low level and then a high one. */
function findEdge(levels: readonly number[]): number {
  const average = mean(levels);
  let [best, bestScore, before] = [SHORTEST_SIDE, -Infinity, 0];
  levels.forEach((level, edge) => {
    const score = -before / Math.sqrt(edge * (levels.length - edge));
    if (edge >= SHORTEST_SIDE && edge <= levels.length - SHORTEST_SIDE && score > bestScore)
      [best, bestScore] = [edge, score];
    before += level - average;
  });
  return best;
}

export const timeOfFlight = defineExperiment({
  name: 'time-of-flight',
  summary: 'How long a readout pulse takes to come back',
  reads: ['readout_frequencies'],
  writes: ['acquisition_delays'],
  needs: ['trace'],
  mostRounds: 3,
  options: z.object({ window: z.number().min(1e-7).max(16e-6).default(1e-6), shots: shotsOption }),

  schedule(qubit, values, { window, shots = 4000 }, context) {
    const line = { port: readoutPort(qubit), clock: readoutClock(qubit), duration: window };
    const probe = squarePulse({ ...line, amplitude: loudestReadout(context) });
    const record = acquire({ ...line, protocol: 'trace', channel: qubit });
    return {
      name: 'time-of-flight',
      shots,
      clocks: { [line.clock]: resonatorFrequency(values) + DETUNING },
      sections: [{ body: [idle(10e-6), resetPhase(line.clock), together(probe, record)] }],
    };
  },

  analyse(readings, values, options, { earlier }) {
    const { i, q } = readings.averaged();
    const levels = i.map((part, sample) => Math.hypot(part, q[sample]));
    const edge = findEdge(levels);
    const [low, high] = [mean(levels.slice(0, edge)), mean(levels.slice(edge))];
    const step = levels.map((_, sample) => (sample < edge ? low : high));
    const residuals = levels.map((level, sample) => level - step[sample]);
    const contrast = (high - low) / Math.sqrt(mean(residuals.map((residual) => residual ** 2)));
    const x = range(levels.length).map((sample) => sample * 1e-9);
    const plot: Plot = {
      title: 'Time of flight',
      x: { label: 'Time', unit: 's' },
      y: { label: 'Magnitude', unit: 'none' },
      series: [
        { name: 'trace', style: 'points', x, y: levels, residuals },
        { name: 'edge', style: 'line', x, y: step },
      ],
    };
    if (contrast >= LEAST_CONTRAST && high > 2 * low) {
      const delay = { value: edge * 1e-9, error: (1 + 8 / contrast ** 2) * 1e-9 };
      return accept(
        { acquisition_delays: delay },
        { plots: [{ ...plot, marks: [{ label: 'arrival', x: delay.value }] }] },
      );
    }
    const reason = `no pulse arrives: the best edge is ${contrast.toFixed(1)} times the noise, and ${LEAST_CONTRAST} is needed; check the readout line`;
    if (earlier.length === 1) return rescan(reason, { window: Math.min(4 * options.window, 16e-6) }, { plots: [plot] });
    return moreShots(reason, { readings, values, options }, 16, [plot]);
  },
});
