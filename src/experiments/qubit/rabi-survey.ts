// Pulses whose areas span three decades, for a drive line whose attenuation is not known.
import { geomspace, mean, range } from '../../common/numbers.js';
import type { Readings } from '../../datasets/readings.js';
import { firstRise } from '../../fitting/analyses/drive-ladder.js';
import { curvePlot } from '../../fitting/curve-plot.js';
import type { Plot } from '../../plots/plot.js';
import { over, type SweepAxis } from '../../schedule/schedule.js';
import type { TargetValues } from '../target-values.js';
import { driveCeiling } from '../toolkit/adapt.js';
import { onGrid } from '../toolkit/reset.js';

/** The bandwidth of a longer one is less than spectroscopy knows the frequency to. */
export const LONGEST_PULSE = 2e-6;
/** The first of the survey's sections goes this far below the ceiling. Each later one has a pulse three times as long. */
const DEPTH = 200;
const [RUNGS, LONGER, LONGER_RUNGS] = [19, 3, 4];
const REFERENCES = 8;

export function surveySweeps(values: TargetValues, lengthen: boolean): SweepAxis[][] {
  const [ceiling, own] = [driveCeiling(values), values.number('xy_pulse_durations')];
  const ladder = (duration: number, amplitudes: number[]): SweepAxis[] =>
    over(
      { xy_pulse_durations: [duration] },
      { x180_pulse_amplitudes: amplitudes.map((one) => Math.min(one, ceiling)) },
    );
  const longer = range(lengthen ? 4 : 0)
    .map((power) => onGrid(own * LONGER ** (power + 1)))
    .filter((duration) => duration <= LONGEST_PULSE)
    .map((duration) => ladder(duration, geomspace(ceiling / LONGER, ceiling, LONGER_RUNGS + 1).slice(1)));
  // The faintest pulses stand for none, and give the signal of state 0 with its noise.
  const references = ladder(own, geomspace(ceiling / DEPTH / 100, ceiling / DEPTH / 10, REFERENCES));
  return [references, ladder(own, geomspace(ceiling / DEPTH, ceiling, RUNGS)), ...longer];
}

/** `rise.piDrive` is the π pulse's amplitude times its length, and `noise` that of one point. */
export function readSurvey(readings: Readings): { rise: ReturnType<typeof firstRise>; noise: number; plot: Plot } {
  // The first of the references follows the strongest pulse.
  const { i, q } = readings.averaged();
  const [zeroI, zeroQ] = [i, q].map((part) => mean(part.slice(REFERENCES / 2)));
  const jumps = range(REFERENCES - 2).map((k) => (i[k + 2] - i[k + 1]) ** 2 + (q[k + 2] - q[k + 1]) ** 2);
  const noise = Math.sqrt(mean(jumps) / 4);
  const points = range(readings.sections.length - 1).flatMap((index) => {
    const trace = readings.trace('x180_pulse_amplitudes', { section: index + 1 });
    const [duration] = readings.axis('xy_pulse_durations', { section: index + 1 });
    return trace.x.map((amplitude, k) => [amplitude * duration, Math.hypot(trace.i[k] - zeroI, trace.q[k] - zeroQ)]);
  });
  const [x, y] = [0, 1].map((part) => points.map((point) => point[part]));
  const rise = firstRise(x, y, noise);
  const labels = { title: 'Survey of the drive', x: { label: 'Amplitude × length', unit: 's', log: true } };
  return {
    rise,
    noise,
    plot: { ...curvePlot(labels, { x, y }), marks: rise ? [{ label: 'π', x: rise.piDrive }] : [] },
  };
}
