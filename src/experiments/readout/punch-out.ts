import { z } from 'zod';
import { geomspace } from '../../common/numbers.js';
import { median } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { magnitude } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { fitResonator } from '../../fitting/analyses/resonator.js';
import { idle } from '../../operations/pulses.js';
import { mapPlot } from '../../plots/map-plot.js';
import type { Plot } from '../../plots/plot.js';
import { over } from '../../schedule/schedule.js';
import { accept, defineExperiment, refuse } from '../experiment.js';
import { moreShots, pointsOption, shotsOption } from '../toolkit/adapt.js';
import { ringDown } from '../toolkit/reset.js';
import { around, measureWith, readoutCeiling, resonatorFrequency } from '../toolkit/resonator.js';

/** The onset is where the resonance has moved by this share of its linewidth. */
const ONSET = 0.25;

/** As a share of the trace's median, so that quiet and loud traces fit on one colour scale. */
function relativeMagnitude(trace: Trace): number[] {
  const { y } = magnitude(trace);
  const typical = median(y);
  return y.map((value) => value / typical);
}

export const punchOut = defineExperiment({
  name: 'punch-out',
  summary: 'The readout amplitude at which the resonator starts to move to its bare frequency',
  reads: ['resonator_linewidths'],
  writes: ['punch_out_amplitudes'],
  mostRounds: 2,
  options: z.object({
    /** A sweep of your own, rising. */
    amplitudes: z.array(z.number().positive().max(1)).min(3).max(200).optional(),
    span: z.number().min(1e4).max(2e8).default(30e6),
    points: pointsOption.default(151),
    shots: shotsOption,
  }),

  schedule(qubit, values, { amplitudes, span, points, shots = 100 }, context) {
    const loudest = readoutCeiling(values, context);
    const quietest = Math.min(Math.abs(values.number('readout_pulse_amplitudes')) / 2.5, loudest / 4);
    const sweep = over(
      { amplitude: amplitudes ?? geomspace(quietest, loudest, 12) },
      { readout_frequencies: around(resonatorFrequency(values), span, points) },
    );
    const body = [idle(ringDown(values)), ...measureWith(qubit, { amplitude: 'amplitude' })];
    return { name: 'punch-out', shots, sections: [{ sweep, body }] };
  },

  analyse(readings, values, options) {
    const { i, q } = readings.averaged();
    const [amplitudes, x] = [readings.axis('amplitude'), readings.axis('readout_frequencies')];
    const traces = amplitudes.map((_, row) => {
      const [from, to] = [row * x.length, (row + 1) * x.length];
      return { x, i: i.slice(from, to), q: q.slice(from, to) };
    });
    const rows = traces.flatMap((trace, row) => {
      const fit = fitResonator(trace, { near: resonatorFrequency(values), interleaved: true });
      return fit.status === 'accepted' ? [{ amplitude: amplitudes[row], ...fit.values.frequency }] : [];
    });
    const z = { label: 'Relative magnitude', unit: 'none', values: traces.flatMap(relativeMagnitude) };
    const plot: Plot = {
      ...mapPlot(readings, { title: 'Punch-out', x: 'amplitude', y: 'readout_frequencies', z }),
      x: { label: 'Readout amplitude', unit: 'none', log: true },
      y: { label: 'Resonator frequency', unit: 'Hz' },
      series: [
        { name: 'resonance', style: 'points', x: rows.map((row) => row.amplitude), y: rows.map((row) => row.value) },
      ],
    };
    if (rows.length < 3) {
      return moreShots(`the resonance shows at only ${rows.length} amplitudes`, { readings, values, options }, 4, [
        plot,
      ]);
    }
    const [quiet] = rows;
    const least = ONSET * values.number('resonator_linewidths');
    const moved = rows.findIndex(
      (row) => Math.abs(row.value - quiet.value) > Math.max(least, 5 * Math.hypot(row.error, quiet.error)),
    );
    const loud = rows[rows.length - 1];
    if (moved < 0) {
      const [from, to] = [quiet, loud].map((row) => formatQuantity(row.amplitude, 'none', 2));
      const reason = `the resonance moves by under ${formatQuantity(least, 'Hz', 2)} from amplitude ${from} to ${to}; it may have no working qubit, or need more power`;
      return refuse(reason, { plots: [plot] });
    }
    const [below, above] = [rows[moved - 1].amplitude, rows[moved].amplitude];
    const onset = { value: Math.sqrt(below * above), error: (above - below) / 2 };
    const plots = [{ ...plot, marks: [{ label: 'onset', x: onset.value }] }];
    return accept({ punch_out_amplitudes: onset }, { plots, metrics: { shift: loud.value - quiet.value } });
  },
});
