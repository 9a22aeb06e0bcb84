// The public API for compiling schedules and looking at the result.
export { compile, STANDARD_PASSES } from './compile.js';
export { circuitDiagram } from './diagrams/circuit-diagram.js';
export { pipelineDiagram } from './diagrams/pipeline-diagram.js';
export { pulseDiagram } from './diagrams/pulse-diagram.js';
export { spectrumDiagram, waveformDiagram } from './diagrams/signal-diagrams.js';
export type { PointChoice } from './inspect/point.js';
export { type Spectrum, spectrumOf } from './inspect/spectrum.js';
export { formatTimingTable, type TimingRow, timingTable } from './inspect/timing-table.js';
export { type ModulatedWaveform, modulatedWaveforms, type WaveformChoice } from './inspect/waveforms.js';
export { multiplex } from './multiplex.js';
export { type Pass, Pipeline } from './pipeline.js';
export { type ChannelLayout, channelsOf, instrumentSeconds, type Occurrence, occurrencesAt } from './points.js';
export * from './program.js';
export { type ChannelData, type JobData, sliceProgram, splitSoftwareSweeps, stitch } from './slice.js';
export { at, mapSwept, type Swept } from './swept.js';
export { resolveTiming, type TimeUnit } from './timing.js';
export type { LinkedNode, TimedNode, Tree } from './tree.js';
