// The analyses by the names that `tuneup fit` knows them by.

import { InputError } from '../common/errors.js';
import { unknownName } from '../common/suggest.js';
import type { Trace, TraceShape } from '../datasets/trace.js';
import { fitBenchmarking, fitDecay } from './analyses/decay.js';
import { DRAG_VARIANTS, type DragVariant, fitDrag } from './analyses/drag.js';
import { fitIqDistribution } from './analyses/iq-distribution.js';
import { fitErrorAmplification, fitRamsey } from './analyses/oscillation.js';
import { fitQubitLine } from './analyses/qubit-line.js';
import { fitRabi } from './analyses/rabi.js';
import { fitResonator } from './analyses/resonator.js';
import type { Fit } from './fit.js';

export interface TraceKind extends TraceShape {
  readonly variants?: readonly string[];
  fit(trace: Trace, variant?: string): Fit<never, string>;
}

export const TRACE_KINDS: Readonly<Record<string, TraceKind>> = {
  'resonator-spectroscopy': { axis: 'frequency', isTransmission: true, fit: (trace) => fitResonator(trace) },
  'qubit-spectroscopy': { axis: 'frequency', fit: (trace) => fitQubitLine(trace) },
  rabi: { axis: 'amplitude', fit: (trace) => fitRabi(trace) },
  ramsey: { axis: 'delay', fit: (trace) => fitRamsey(trace) },
  t1: { axis: 'delay', fit: (trace) => fitDecay(trace, 't1') },
  echo: { axis: 'delay', fit: (trace) => fitDecay(trace, 't2Echo') },
  'error-amplification': { axis: 'repetitions', fit: (trace) => fitErrorAmplification(trace) },
  drag: {
    axis: 'drag',
    variants: DRAG_VARIANTS,
    fit: (trace, variant) => fitDrag(trace, { variant: variant as DragVariant }),
  },
  'iq-distribution': { axis: 'state', fit: (trace) => fitIqDistribution(trace) },
  'randomized-benchmarking': { axis: 'depth', fit: (trace) => fitBenchmarking(trace) },
};

/** The kind of that name, once the variant is known to be one of its own. */
export function traceKind(name: string, variant?: string): TraceKind {
  if (!Object.hasOwn(TRACE_KINDS, name))
    throw new InputError(unknownName('kind of trace', name, Object.keys(TRACE_KINDS)));
  const kind = TRACE_KINDS[name];
  if (variant === undefined || kind.variants?.includes(variant)) return kind;
  throw new InputError(kind.variants ? unknownName('variant', variant, kind.variants) : `${name} has no variants`);
}
