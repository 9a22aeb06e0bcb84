// The analyses by the names that `tuneup fit` knows them by.

import { InputError } from '../common/errors.js';
import { range } from '../common/numbers.js';
import { unknownName } from '../common/suggest.js';
import { pick } from '../datasets/rows.js';
import { principalAxis, project } from '../datasets/signal.js';
import type { ScanTrace, TraceShape } from '../datasets/trace.js';
import { fitBenchmarking } from './analyses/benchmarking.js';
import { fitDecay } from './analyses/decay.js';
import { DRAG_VARIANTS, type DragVariant, fitDrag } from './analyses/drag.js';
import { fitDragSeries } from './analyses/drag-series.js';
import { fitIqDistribution } from './analyses/iq-distribution.js';
import { fitErrorAmplification, fitRamsey } from './analyses/oscillation.js';
import { RESONATOR_VARIANTS, type ResonatorVariant } from './analyses/quality-factors.js';
import { fitQubitLine } from './analyses/qubit-line.js';
import { fitRabi, fitRabiLength } from './analyses/rabi.js';
import { fitResonator } from './analyses/resonator.js';
import { refused } from './checks.js';
import { type Fit, warned } from './fit.js';
import { shotOrderCheck } from './lookalikes.js';
import {
  DETUNED_RAMSEY,
  DRAG_NULLING,
  HALF_PI_NULLING,
  PAIRED_BENCHMARKING,
  PAIRED_ECHO,
  PI_NULLING,
  type Scan,
} from './scans.js';

/** What a trace cannot say of itself. */
export interface Choices {
  readonly near?: number;
  /** Of benchmarking: 2 for a qubit, 4 for a pair. */
  readonly dimension?: number;
}

export interface TraceKind extends TraceShape {
  readonly variants?: readonly string[];
  /** Whether a trace may hold several answers, among which `near` chooses. */
  readonly takesNear?: boolean;
  fit(trace: ScanTrace, variant?: string, choices?: Choices): Fit<never, string>;
}

/** A kind that fits a plain trace, and those of the runs' own scans that measure the same. */
function withScans(kind: TraceKind, ...scans: readonly Scan[]): TraceKind {
  const fit: TraceKind['fit'] = (trace, variant, choices) => {
    const { swept = {} } = trace;
    const scan = scans.find(({ parameters }) => parameters.every((name) => name in swept));
    if (!scan) return kind.fit(trace, variant, choices);
    return scan.fit(
      scan.parameters.map((name) => swept[name]),
      principalAxis(trace).y,
      choices?.dimension,
    );
  };
  return { ...kind, scans, fit };
}

/** A run alternates its states, and a file may not. */
function fitShots(trace: ScanTrace): Fit<never, string> {
  const fit = fitIqDistribution(trace);
  if (fit.status === 'refused') return fit;
  const along = project(trace, fit.discriminator.rotation);
  const rows = range(along.length).filter((k) => trace.x[k] <= 1 && Number.isFinite(along[k]));
  const failure = shotOrderCheck(pick(trace.x, rows), pick(along, rows));
  return failure ? warned(refused(failure, fit.plot), ...(fit.warnings ?? [])) : fit;
}

const KINDS: Readonly<Record<string, TraceKind>> = {
  'resonator-spectroscopy': {
    axis: 'frequency',
    isTransmission: true,
    variants: RESONATOR_VARIANTS,
    takesNear: true,
    fit: (trace, variant, choices) =>
      fitResonator(trace, { near: choices?.near, variant: variant as ResonatorVariant }),
  },
  'qubit-spectroscopy': {
    axis: 'frequency',
    takesNear: true,
    fit: (trace, _, choices) => fitQubitLine(trace, { near: choices?.near }),
  },
  rabi: {
    axis: 'amplitude',
    otherAxis: 'duration',
    fit: (trace) => (trace.axis === 'duration' ? fitRabiLength(trace) : fitRabi(trace)),
  },
  ramsey: withScans({ axis: 'delay', fit: (trace) => fitRamsey(trace) }, DETUNED_RAMSEY),
  t1: { axis: 'delay', fit: (trace) => fitDecay(trace, 't1') },
  echo: withScans({ axis: 'delay', fit: (trace) => fitDecay(trace, 't2Echo') }, PAIRED_ECHO),
  'error-amplification': withScans(
    { axis: 'repetitions', fit: (trace) => fitErrorAmplification(trace) },
    PI_NULLING,
    HALF_PI_NULLING,
  ),
  drag: withScans(
    {
      axis: 'drag',
      variants: DRAG_VARIANTS,
      seriesAxis: 'repetitions',
      takesNear: true,
      fit(trace, variant, choices) {
        const options = { variant: variant as DragVariant, near: choices?.near };
        const counts = trace.swept?.repetitions;
        return counts ? fitDragSeries(trace, counts, options) : fitDrag(trace, options);
      },
    },
    DRAG_NULLING,
  ),
  'iq-distribution': { axis: 'state', fit: fitShots },
  'randomized-benchmarking': withScans(
    { axis: 'depth', fit: (trace, _, choices) => fitBenchmarking(trace, { dimension: choices?.dimension }) },
    PAIRED_BENCHMARKING,
  ),
};

/** The magnitude of a point that moves along a line of the I/Q plane is no linear measure of how far it has moved. */
const MAGNITUDE_HARM: Readonly<Record<string, string>> = {
  'resonator-spectroscopy': 'it cannot tell an overcoupled resonator from an undercoupled one',
  'qubit-spectroscopy': 'it can distort a line and its width',
  rabi: 'it can fold the oscillation, which halves the π pulse',
  ramsey: 'it can fold the fringes, which doubles their frequency, and it distorts their decay',
  'error-amplification': 'it can fold the oscillation, which doubles the angle',
  drag: 'it can fold the curve, which makes a turning point where there is none',
  'iq-distribution': 'it can hide the distance between the states',
};

/** One trace cannot show what its magnitude has lost, so the fit warns of it. */
function withMagnitudeWarning(name: string, kind: TraceKind): TraceKind {
  const warning = `a magnitude alone was fitted: ${MAGNITUDE_HARM[name] ?? 'it distorts a decay'}; give I and Q if you have them`;
  return {
    ...kind,
    fit: (trace, ...rest) => warned(kind.fit(trace, ...rest), ...(trace.isMagnitude ? [warning] : [])),
  };
}

export const TRACE_KINDS: Readonly<Record<string, TraceKind>> = Object.fromEntries(
  Object.entries(KINDS).map(([name, kind]) => [name, withMagnitudeWarning(name, kind)]),
);

/** Experiments whose scans are of a kind with another name. */
const OTHER_NAMES = new Map([
  ['x90-amplification', 'error-amplification'],
  ['t2-star', 'ramsey'],
]);

/** The kind of that name, once the variant is known to be one of its own. */
export function traceKind(given: string, variant?: string): TraceKind {
  const name = OTHER_NAMES.get(given) ?? given;
  if (!Object.hasOwn(TRACE_KINDS, name))
    throw new InputError(unknownName('kind of trace', name, Object.keys(TRACE_KINDS)));
  const kind = TRACE_KINDS[name];
  if (variant === undefined || kind.variants?.includes(variant)) return kind;
  throw new InputError(kind.variants ? unknownName('variant', variant, kind.variants) : `${name} has no variants`);
}
