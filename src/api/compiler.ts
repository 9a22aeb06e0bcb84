// The public API for compiling schedules and looking at the result.
export { compile, STANDARD_PASSES } from '../compiler/compile.js';
export type { PointChoice } from '../compiler/inspect/point.js';
export { type Spectrum, spectrumOf } from '../compiler/inspect/spectrum.js';
export { formatTimingTable, type TimingRow, timingTable } from '../compiler/inspect/timing-table.js';
export { type ModulatedWaveform, modulatedWaveforms, type WaveformChoice } from '../compiler/inspect/waveforms.js';
export { multiplex } from '../compiler/multiplex.js';
export { type Pass, Pipeline } from '../compiler/pipeline.js';
export {
  type ChannelLayout,
  channelsOf,
  instrumentSeconds,
  type Occurrence,
  occurrencesAt,
} from '../compiler/points.js';
export * from '../compiler/program.js';
export { type ChannelData, type JobData, sliceProgram, splitSoftwareSweeps, stitch } from '../compiler/slice.js';
export { at, mapSwept, type Swept } from '../compiler/swept.js';
export { resolveTiming, type TimeUnit } from '../compiler/timing.js';
export type { LinkedNode, TimedNode, Tree } from '../compiler/tree.js';
export { circuitDiagram } from '../plots/diagrams/circuit-diagram.js';
export { pipelineDiagram } from '../plots/diagrams/pipeline-diagram.js';
export { pulseDiagram } from '../plots/diagrams/pulse-diagram.js';
export { spectrumDiagram, waveformDiagram } from '../plots/diagrams/signal-diagrams.js';
