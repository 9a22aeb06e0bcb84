// The standard schedules, with the timing and pulses of their namesakes in quantify-scheduler 0.28.1.
export * from './nv-centre.js';
export * from './spectroscopy.js';
export * from './time-domain.js';
export type { OneOrMany, ReadoutTone, Tone } from './tones.js';
export * from './traces.js';
