// The `fitting` namespace of the public API.
import {
  readTraceFile,
  readTraceSet,
  type TraceFile,
  type TraceFileOptions,
  type TraceSet,
} from '../datasets/files/read-trace.js';
import { traceKind } from '../fitting/kinds.js';

export type { NamedTrace, TraceFile, TraceFileOptions, TraceSet } from '../datasets/files/read-trace.js';
export {
  asTrace,
  classified,
  type Discriminator,
  inPhase,
  magnitude,
  type Preprocessor,
  phase,
  principalAxis,
  projection,
  quadrature,
  referencePoints,
  type Signal,
  tidy,
} from '../datasets/signal.js';
export type { Trace } from '../datasets/trace.js';
export { type BenchmarkingOptions, fitBenchmarking } from '../fitting/analyses/benchmarking.js';
export { type DecayOptions, fitDecay } from '../fitting/analyses/decay.js';
export { type DragOptions, type DragVariant, fitDrag } from '../fitting/analyses/drag.js';
export { fitDragSeries } from '../fitting/analyses/drag-series.js';
export { fitIqDistribution } from '../fitting/analyses/iq-distribution.js';
export { fitErrorAmplification, fitRamsey } from '../fitting/analyses/oscillation.js';
export type { ResonatorVariant } from '../fitting/analyses/quality-factors.js';
export { findQubitLines, fitQubitLine } from '../fitting/analyses/qubit-line.js';
export { fitRabi, fitRabiLength } from '../fitting/analyses/rabi.js';
export {
  findResonances,
  fitResonator,
  type ResonatorFit,
  type ResonatorOptions,
} from '../fitting/analyses/resonator.js';
export {
  type CheckResult,
  contrastCheck,
  errorCheck,
  failed,
  type Measurand,
  periodsCheck,
  pointsCheck,
  refused,
  rivalCheck,
  shapeCheck,
  significanceOf,
  stepCheck,
  windowCheck,
} from '../fitting/checks.js';
export { curvePlot, type PlotLabels } from '../fitting/curve-plot.js';
export {
  type Figures,
  type Fit,
  type FitOptions,
  type ListedLine,
  type Refusal,
  type Remarks,
  type Remedy,
  warned,
} from '../fitting/fit.js';
export { TRACE_KINDS, type TraceKind, traceKind } from '../fitting/kinds.js';
export { removeCableDelay } from '../fitting/lines/cable-delay.js';
export type { Line } from '../fitting/lines/line.js';
export type { LineFit, LineOptions } from '../fitting/lines/verdict.js';
export { lookalikeCheck } from '../fitting/lookalikes.js';
export { exponential } from '../fitting/models/exponential.js';
export { lorentzian } from '../fitting/models/lorentzian.js';
export type { GuessingModel } from '../fitting/models/model.js';
export {
  complexLorentzian,
  complexLorentzianStarts,
  resonatorMagnitude,
  stacked,
} from '../fitting/models/resonator.js';
export { polynomial, valley } from '../fitting/models/shapes.js';
export { decayingSinusoid, rabiCosine } from '../fitting/models/sinusoid.js';
export { leastSquares, type Solution } from '../fitting/solver/least-squares.js';
export type { Curve, Model, Problem } from '../fitting/solver/problem.js';
export { alternatives, estimateAcross, refine, robustLeastSquares } from '../fitting/solver/robust.js';
export { plotToSvg } from '../plots/fit-picture.js';
export type { Plot, PlotAxis, PlotMap, PlotSeries } from '../plots/plot.js';

/** A trace of that kind, in SI units, from any file that `tuneup fit` reads. Of several, `select` picks one. */
export async function readTrace(path: string, kind: string, options: TraceFileOptions = {}): Promise<TraceFile> {
  return readTraceFile(path, traceKind(kind), options);
}

/** Every trace of that kind in a file, each with its name. */
export async function readTraces(path: string, kind: string, options: TraceFileOptions = {}): Promise<TraceSet> {
  return readTraceSet(path, traceKind(kind), options);
}

export {
  contrastGate,
  errorGate,
  type Gate,
  periodsGate,
  pointsGate,
  type Quantity,
  rivalGate,
  shapeGate,
  stepGate,
  windowGate,
} from './deprecated.js';
