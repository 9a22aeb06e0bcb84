import type { Experiment } from './experiment.js';

export const EXPERIMENTS: readonly Experiment[] = [];
