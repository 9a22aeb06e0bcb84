// The public API. Whatever is not exported here may change in any release.

export { z } from 'zod';
export type { RunControl } from '../activities/run-control.js';
export { type ClientOptions, openClient } from '../workers/client.js';
export type { TuneupClient, WatchOptions } from '../workers/client-types.js';
export * from './api/compiler.js';
export type { Desk, Score } from './api/deprecated.js';
export * as fitting from './api/fitting.js';
export type {
  Backend,
  BackendDescription,
  BackendKind,
  Capabilities,
  Finding,
  Job,
  JobResult,
  SharedResource,
} from './backends/backend.js';
export { importQuantifyDevice } from './backends/qblox/device/import-device.js';
export {
  collectData,
  compileForQblox,
  type JobBins,
  type QbloxOptions,
  type QbloxProgram,
  qbloxPasses,
  type RoutedProgram,
  sequenceJson,
} from './backends/qblox/emit/index.js';
export type { Hardware } from './backends/qblox/hardware/hardware.js';
export { parseHardware, readHardware } from './backends/qblox/hardware/read-hardware.js';
export { CalibrationSet, type Entry, WHOLE_CHIP } from './calibration/calibration-set.js';
export { exportQcs, type Imported, importQcsWithSpelling as importQcs } from './calibration/files/qcs-file.js';
export { exportSet, importSet } from './calibration/files/set-file.js';
export type { ChipLayout } from './calibration/layout.js';
export type { Linker } from './calibration/linker.js';
export { InputError, InstrumentError } from './common/errors.js';
export { type Complex, type Estimate, geomspace, linspace } from './common/numbers.js';
export type { Coordinate, Dataset, DatasetSection, ScanAxis } from './datasets/dataset.js';
export type { Readings } from './datasets/readings.js';
export { defineGraph, type Graph, type GraphNode } from './engine/graphs/graph.js';
export type { RunRequest } from './engine/graphs/request.js';
export { readValues } from './engine/lab/read-values.js';
export type { RunReport } from './engine/runs/run-report.js';
export {
  accept,
  type Context,
  defineExperiment,
  type Experiment,
  type ExperimentDefinition,
  type Round,
  refuse,
  rescan,
  type Verdict,
} from './experiments/experiment.js';
export type { TargetValues } from './experiments/target-values.js';
export { Quantity } from './operations/quantity.js';
export type { Value } from './operations/value.js';
export type { Variable, VariableDeclaration } from './operations/variable.js';
export { type MapOptions, mapPlot } from './plots/map-plot.js';
export * from './schedule/index.js';
