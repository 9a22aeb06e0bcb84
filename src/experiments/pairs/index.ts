import type { Experiment } from '../experiment.js';
import { crossResonance } from './cross-resonance.js';
import { zx90Amplification } from './zx90-amplification.js';
import { zx90Benchmarking } from './zx90-benchmarking.js';
import { zz } from './zz.js';

export const PAIR_EXPERIMENTS: readonly Experiment[] = [zz, crossResonance, zx90Amplification, zx90Benchmarking];
