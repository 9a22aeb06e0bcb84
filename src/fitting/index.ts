export { type BenchmarkingOptions, type DecayOptions, fitBenchmarking, fitDecay } from './analyses/decay.js';
export { type DragOptions, type DragVariant, fitDrag } from './analyses/drag.js';
export { fitIqDistribution } from './analyses/iq-distribution.js';
export { fitErrorAmplification, fitRamsey } from './analyses/oscillation.js';
export { findQubitLines, fitQubitLine } from './analyses/qubit-line.js';
export { fitRabi } from './analyses/rabi.js';
export { findResonances, fitResonator } from './analyses/resonator.js';
export { curvePlot, type PlotLabels } from './curve-plot.js';
export { readTrace, type TraceFile, type TraceFileOptions } from './files/read-trace.js';
export type { Figures, Fit, FitOptions, Refusal, Remedy, Trace } from './fit.js';
export {
  contrastGate,
  errorGate,
  type Gate,
  periodsGate,
  pointsGate,
  type Quantity,
  refused,
  rivalGate,
  shapeGate,
  significanceOf,
  stepGate,
  windowGate,
} from './gates.js';
export { TRACE_KINDS, type TraceKind, traceKind } from './kinds.js';
export { removeCableDelay } from './lines/cable-delay.js';
export type { Line } from './lines/line.js';
export type { LineFit, LineOptions } from './lines/verdict.js';
export { exponential } from './models/exponential.js';
export { lorentzian } from './models/lorentzian.js';
export type { GuessingModel } from './models/model.js';
export { complexLorentzian, complexLorentzianStarts, resonatorMagnitude, stacked } from './models/resonator.js';
export { polynomial, valley } from './models/shapes.js';
export { decayingSinusoid, rabiCosine } from './models/sinusoid.js';
export type { Plot, PlotAxis, PlotSeries } from './plot.js';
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
} from './preprocess.js';
export { leastSquares, type Solution } from './solver/least-squares.js';
export type { Curve, Model, Problem } from './solver/problem.js';
export { alternatives, estimateAcross, refine, robustLeastSquares } from './solver/robust.js';
export { plotToSvg } from './svg.js';
