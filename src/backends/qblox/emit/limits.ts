import { InputError } from '../../../common/errors.js';
import type { ModuleType } from '../hardware/hardware.js';

/** The memories of one sequencer. A program that needs more is split into jobs. */
export interface Memory {
  readonly qcmInstructions: number;
  readonly qrmInstructions: number;
  readonly waveforms: number;
  readonly waveformSamples: number;
  readonly weights: number;
  readonly weightSamples: number;
  readonly acquisitions: number;
  readonly bins: number;
}

export const MEMORY: Memory = {
  qcmInstructions: 16_384,
  qrmInstructions: 12_288,
  waveforms: 1024,
  waveformSamples: 16_384,
  weights: 32,
  weightSamples: 16_384,
  acquisitions: 32,
  bins: 131_072,
};

export function instructionMemory(type: ModuleType, memory: Memory): number {
  return type.startsWith('QCM') ? memory.qcmInstructions : memory.qrmInstructions;
}

export const SEQUENCERS_PER_MODULE = 6;
export const REGISTERS = 64;
export const SCOPE_SAMPLES = 16_384;
export const REAL_TIME_QUEUE = 32;
export const TRIGGER_ADDRESSES = 15;

// Nanoseconds.
export const SHORTEST_INSTRUCTION = 4;
export const LONGEST_INSTRUCTION = 65_535;
export const LONGEST_INTEGRATION = 16_777_212;
export const INTEGRATION_GRID = 4;
export const ACQUISITION_SPACING = 300;
export const TRIGGER_SPACING = 252;
export const FEEDBACK_LATENCY = 364;

// Hertz.
export const NCO_LIMIT = 500e6;
export const LO_RANGE = [2e9, 18e9] as const;

// The units of instruction operands.
export const STEPS_PER_HERTZ = 4;
export const STEPS_PER_TURN = 1e9;
export const STEPS_PER_FULL_SCALE = 32_768;

/** The program asks for more of something than the cluster has. */
export class DoesNotFit extends InputError {
  constructor(where: string, resource: string, need: number | string, limit: number | string, advice?: string) {
    super(`${where}: ${resource}: needs ${need}, and the limit is ${limit}${advice ? `; ${advice}` : ''}`);
  }
}

export function checkFits(where: string, resource: string, need: number, limit: number): void {
  if (need > limit) throw new DoesNotFit(where, resource, need, limit);
}

/** Two things fall too close in time for one sequencer to do both. */
export class OffGrid extends DoesNotFit {
  constructor(where: string, between: string, gap: number) {
    super(where, `time between ${between}`, `${gap} ns`, `at least ${SHORTEST_INSTRUCTION} ns`);
  }
}

export function checkFullScale(where: string, peak: number): void {
  if (peak > 1 + 1e-9) throw new DoesNotFit(where, 'amplitude', Number(peak.toPrecision(6)), 'full scale (1)');
}
