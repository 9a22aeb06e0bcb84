// What echo and dynamical decoupling share: each delay is measured ending in 0 and in 1, so the baseline is known.
import { geomspace, linspace } from '../../common/numbers.js';
import { fitPairedEcho } from '../../fitting/analyses/paired-endings.js';
import { measure, rxy, x90 } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { over, type Section } from '../../schedule/schedule.js';
import type { TargetValues } from '../target-values.js';
import { pairedScanOf } from '../toolkit/signal.js';
import type { Lifetime } from './lifetime.js';

/** Both endings of a delay follow like states, so what a short wait leaves cancels in their difference. */
export const REFOCUSED_WAIT = 2.5;

export function refocusedLifetime(variable: string, title: string, guess: (values: TargetValues) => number): Lifetime {
  return {
    variable,
    guess,
    delays: { rough: [0, 0, ...geomspace(0.04, 3, 10)], fine: [0, 0, 0.03, 0.3, ...linspace(0.65, 1.4, 8)] },
    sensitivity: 1.5,
    roughShots: 80,
    read({ readings, values }) {
      const fit = fitPairedEcho(pairedScanOf(readings, values, 'delay'));
      const plot = { ...fit.plot, title, marks: fit.plot.marks?.map((mark) => ({ ...mark, label: '1/e' })) };
      return fit.status === 'accepted' ? { time: fit.values.t2Echo, plot } : { ...fit, plot };
    },
  };
}

/** `refocusing` is written in the sweep parameter `delay`, the whole free time. */
export function refocusedSection(qubit: string, delays: readonly number[], refocusing: readonly Operation[]): Section {
  return {
    sweep: over({ delay: delays }, { ending: [0, Math.PI] }),
    units: { delay: 's' },
    body: [x90(qubit), ...refocusing, rxy(qubit, Math.PI / 2, 'ending'), measure(qubit)],
  };
}
