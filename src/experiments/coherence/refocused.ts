// What echo and dynamical decoupling share: each delay is measured ending in 0 and in 1, so the baseline is known.
import { geomspace, linspace } from '../../common/numbers.js';
import { fitPairedEcho } from '../../fitting/analyses/paired-endings.js';
import { measure, rxy, x90 } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { over, type Section } from '../../schedule/schedule.js';
import { pairedScanOf } from '../toolkit/signal.js';
import type { Lifetime } from './lifetime.js';

/** Both endings of a delay follow like states, so what a short wait leaves cancels in their difference. */
export const REFOCUSED_WAIT = 2.5;

/** The qubit dephases during `pulses` pulse lengths besides the delay, which counts unless the decay is exponential. */
export function refocusedLifetime(variable: string, title: string, pulses: number): Lifetime {
  return {
    variable,
    guess: (values) => values.number('t1'),
    delays: { rough: [0, 0, ...geomspace(0.04, 3, 10)], fine: [0, 0, 0.03, 0.3, ...linspace(0.65, 1.4, 8)] },
    sensitivity: 1.5,
    roughShots: 80,
    advice:
      'run ramsey and error-amplification; if it stays, the qubit is coupled to a defect, or periodic noise reaches it',
    read({ readings, values }) {
      const scan = pairedScanOf(readings, values, 'delay');
      const fit = fitPairedEcho({
        ...scan,
        x: scan.x.map((delay) => delay + pulses * values.number('xy_pulse_durations')),
      });
      const plot = { ...fit.plot, title, marks: fit.plot.marks?.map((mark) => ({ ...mark, label: '1/e' })) };
      return fit.status === 'accepted'
        ? { time: fit.values.t2Echo, exponent: fit.figures.exponent, plot }
        : { ...fit, plot };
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
