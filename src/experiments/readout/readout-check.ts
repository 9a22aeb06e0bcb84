// A few single shots, held against the stored clouds. Only if they have moved is `iq-distribution` taken in full.
import { z } from 'zod';
import { type Complex, distance, sum } from '../../common/numbers.js';
import { percent } from '../../fitting/checks.js';
import { accept, defineExperiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { shotsOption } from '../toolkit/adapt.js';
import { type CloudFit, cloudsOf, discriminatorEntries, fitClouds } from '../toolkit/clouds.js';
import { iqDistribution } from './iq-distribution.js';

const CHECK_SHOTS = 200;
const FULL_SHOTS = 800;
/** A change of fewer standard errors is taken for noise. */
const SIGMAS = 5;
/** A fidelity that falls by more points to the π pulse, which a new discriminator would only hide. */
const LARGEST_LOSS = 0.05;

const options = z.object({
  /** How far a cloud may move, as a share of the distance between the two. */
  readout: z.number().positive().default(0.1),
  shots: shotsOption,
});

type Options = z.output<typeof options>;
type Clouds = Extract<CloudFit, { status: 'accepted' }>;

const isKnown = (values: TargetValues): boolean => values.isMeasured('ref_pts') && values.has('readout_noises');

/** The angle about the origin that best takes the stored centres to those seen. */
function rotationOf(stored: readonly Complex[], seen: readonly Complex[]): number {
  return Math.atan2(
    sum(seen.map(({ real, imag }, state) => imag * stored[state].real - real * stored[state].imag)),
    sum(seen.map(({ real, imag }, state) => real * stored[state].real + imag * stored[state].imag)),
  );
}

function compare({ discriminator, values: found }: Clouds, { readings, values, options }: Round<Options>) {
  const fidelity = found.assignmentFidelity;
  const metrics: Record<string, number> = { assignmentFidelity: fidelity.value };
  if (!values.has('ref_pts')) return { metrics };
  const stored = values.get('ref_pts') as Complex[];
  const moved = Math.max(...stored.map((centre, state) => distance(centre, discriminator.centres[state])));
  const separation = distance(stored[0], stored[1]) || discriminator.noise;
  metrics.cloudShift = moved / separation;
  metrics.readoutRotation = rotationOf(stored, discriminator.centres);
  if (!isKnown(values)) return { metrics };

  const shiftError = discriminator.noise * Math.sqrt(1 / readings.shots + 1 / FULL_SHOTS);
  const before = values.has('assignment_fidelities') ? values.number('assignment_fidelities') : fidelity.value;
  const loss = before - fidelity.value;
  const isReal = Math.abs(loss) > SIGMAS * Math.hypot(fidelity.error, values.error('assignment_fidelities') ?? 0);
  const change = `the assignment fidelity went from ${percent(before)} to ${percent(fidelity.value)}`;
  if (isReal) return { metrics, change, isLost: loss > LARGEST_LOSS };
  return moved > Math.max(options.readout * separation, SIGMAS * shiftError)
    ? { metrics, change: `a cloud has moved by ${percent(metrics.cloudShift)} of the distance between the two` }
    : { metrics };
}

export const readoutCheck = defineExperiment({
  name: 'readout-check',
  summary: 'Whether the I/Q clouds have moved, with a new discriminator if they have',
  writes: iqDistribution.writes,
  options,

  schedule(qubit, values, options, context) {
    const shots = options.shots ?? (isKnown(values) ? CHECK_SHOTS : FULL_SHOTS);
    return { ...iqDistribution.schedule(qubit, values, { shots }, context), name: 'readout-check' };
  },

  analyse(readings, values, options, { earlier }) {
    const fit = fitClouds(...cloudsOf(readings)[0]);
    const plots = [fit.plot];
    const again = (reason: string) => rescan<Options>(reason, { shots: FULL_SHOTS }, { plots });
    const isFull = readings.shots >= FULL_SHOTS;
    if (fit.status === 'refused') return isFull ? refuse(fit.reason, { plots }) : again(fit.reason);
    const { metrics, change, isLost } = compare(fit, { readings, values, options });
    if (change !== undefined && !isFull) return again(change);
    if (isLost) return refuse(change, { plots });
    const isDue = change !== undefined || earlier.length > 0 || !isKnown(values);
    return accept(isDue ? discriminatorEntries(fit, readings.shots) : {}, { plots, metrics });
  },
});
