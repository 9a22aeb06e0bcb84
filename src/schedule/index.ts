// The public API for writing schedules.
export type { Expression } from '../operations/expression.js';
export { reference } from '../operations/expression.js';
export * from '../operations/gates.js';
export {
  BASEBAND_CLOCK,
  driveClock,
  drivePort,
  pairName,
  readoutClock,
  readoutPort,
  upperDriveClock,
} from '../operations/names.js';
export type * from '../operations/operation.js';
export * from '../operations/pulses.js';
export { sampleEnvelope, type Waveform } from '../operations/waveform.js';
export { contentHash } from './content-hash.js';
export * as library from './library/index.js';
export {
  after,
  block,
  conditional,
  labelled,
  loop,
  over,
  type Schedule,
  type Section,
  type SweepAxis,
  timed,
  together,
} from './schedule.js';
export { readSchedule, scheduleFromJson, scheduleToJson, writeSchedule } from './schedule-file.js';
