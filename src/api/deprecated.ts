// Names that an earlier release exported. They stay for good, and new code uses the names that they stand for.
import type { RunControl } from '../../activities/run-control.js';
import type { RoutedProgram } from '../backends/qblox/emit/index.js';

/** @deprecated Use `RunControl`. */
export type Desk = RunControl;
/** @deprecated Use `RoutedProgram`. */
export type Score = RoutedProgram;
