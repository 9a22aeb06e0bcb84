// Names that an earlier release exported. They stay for good, and new code uses the names that they stand for.

import type { RunControl } from '../../activities/run-control.js';
import type { RoutedProgram } from '../backends/qblox/emit/index.js';
import * as checks from '../fitting/checks.js';

/** @deprecated Use `RunControl`. */
export type Desk = RunControl;
/** @deprecated Use `RoutedProgram`. */
export type Score = RoutedProgram;

// These are members of `fitting`.
/** @deprecated Use `contrastCheck`. */
export const contrastGate = checks.contrastCheck;
/** @deprecated Use `errorCheck`. */
export const errorGate = checks.errorCheck;
/** @deprecated Use `periodsCheck`. */
export const periodsGate = checks.periodsCheck;
/** @deprecated Use `pointsCheck`. */
export const pointsGate = checks.pointsCheck;
/** @deprecated Use `rivalCheck`. */
export const rivalGate = checks.rivalCheck;
/** @deprecated Use `shapeCheck`. */
export const shapeGate = checks.shapeCheck;
/** @deprecated Use `stepCheck`. */
export const stepGate = checks.stepCheck;
/** @deprecated Use `windowCheck`. */
export const windowGate = checks.windowCheck;
/** @deprecated Use `CheckResult`. */
export type Gate = checks.CheckResult;
/** @deprecated Use `Measurand`. */
export type Quantity = checks.Measurand;
