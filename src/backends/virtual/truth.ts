// What a virtual chip really is, as plain data. Frequencies and rates are in Hz, times in seconds, angles in radians.
import { z } from 'zod';

export const FAULTS = ['dead', 'no-resonator', 'defect', 'poor-readout'] as const;
export type Fault = (typeof FAULTS)[number];

const real = z.number();
const positive = z.number().positive();

/** A dip in a feedline's transmission: 1 − depth · e^(i·asymmetry) / (1 + 2i · (f − frequency) / linewidth). */
const notchSchema = z.object({ frequency: positive, linewidth: positive, depth: real, asymmetry: real });

/** `frequency` is the one at low power with the qubit in 0. */
const resonatorSchema = notchSchema.extend({
  /** Each level of the qubit moves the resonator by twice this. */
  dispersiveShift: real,
  /** How far the resonator lies above its bare frequency, to which it falls at punch-out. */
  lambShift: real,
  /** The readout amplitude at which it is half way there. */
  punchOutAmplitude: positive,
  /** The power of the amplitude with which it starts to fall; 8 without one. */
  punchOutSharpness: positive.optional(),
  /** Without them, readout neither lifts the qubit nor leaves anything behind. */
  photons: z
    .object({
      /** On resonance and in the steady state, at an amplitude of 1. */
      atFullScale: positive,
      /** This many lift level 1 to level 2 once a microsecond. */
      transitionsFrom: positive,
    })
    .optional(),
});

/** A mode that shows in qubit spectroscopy, by feeding the qubit incoherently, and cannot be rotated. */
const spuriousModeSchema = z.object({
  frequency: positive,
  linewidth: positive,
  /** The Rabi rate that half saturates it. */
  saturation: positive,
  /** Its most pumping, in units of 1 / T1. */
  strength: positive,
});

const transmonSchema = z.object({
  /** With its neighbours in 0. */
  frequency: positive,
  anharmonicity: z.number().negative(),
  t1: positive,
  t2Echo: positive,
  t2Star: positive,
  /** The share of the echo's pure dephasing that has a finite correlation time, and so yields to decoupling. */
  correlatedShare: real,
  thermalPopulation: z.number().min(0).lt(0.5),
  /** The Rabi rate for each unit of a small amplitude. */
  driveRate: real,
  /** An amplitude a arrives as a / √(1 + 2 · compression · a²). */
  compression: real,
  spuriousMode: spuriousModeSchema.optional(),
  /** In each shot the qubit is half of this above or below `frequency`. */
  splitting: positive.optional(),
  /** The share of the echo's pure dephasing that is Gaussian in time. Slow noise is then too, and both T2 are 1/e times. */
  gaussianShare: z.number().min(0).max(1).optional(),
  /** For some jobs at a time, T1 is this many times shorter. */
  t1Drop: positive.optional(),
  /** The image is a share of the pulse, and the oscillator's leakage one of full scale. */
  mixer: z.object({ intermediateFrequency: real, image: real, leakage: real }).optional(),
});

const qubitSchema = transmonSchema.extend({
  name: z.string(),
  healthy: z.boolean(),
  fault: z.enum(FAULTS).optional(),
  /** On a wild chip, the size of each condition that holds. It is a record only: the physics does not read it. */
  conditions: z.record(z.string(), real).optional(),
  resonator: resonatorSchema,
  /** The standard deviation of each quadrature of one nanosecond's sample. */
  readoutNoise: real,
  /** What its designers expected. */
  design: z.object({ frequency: real, anharmonicity: real, resonatorFrequency: real, t1: real }),
});

const feedlineSchema = z.object({
  qubits: z.array(z.string()),
  /** The transmission at `centre`, and its logarithmic slope for each Hz. */
  gain: real,
  phase: real,
  centre: real,
  slope: real,
  cableDelay: real,
  /** The cable's delay and the instrument's own. */
  timeOfFlight: real,
  /** Resonances of the package. */
  modes: z.array(notchSchema),
  /** With this the signal passes through the resonators, which are then peaks, and only this share goes round them. */
  bypass: real.optional(),
  /** A band-pass about `centre`, with a standing wave of this relative size, period and phase. */
  filter: z.object({ bandwidth: positive, ripple: real, period: positive, phase: real }).optional(),
  /** The root mean square by which `phase` walks from one job to the next. */
  phaseStep: real.optional(),
});

/** The share of one qubit's drive that reaches another. */
const crosstalkSchema = z.object({ amplitude: real, phase: real });

const couplingSchema = z.object({
  control: z.string(),
  target: z.string(),
  /** The exchange coupling J. */
  strength: real,
  ontoControl: crosstalkSchema,
  ontoTarget: crosstalkSchema,
});

export const chipTruthSchema = z.object({
  name: z.string(),
  seed: real,
  qubits: z.array(qubitSchema),
  feedlines: z.array(feedlineSchema),
  couplings: z.array(couplingSchema),
});

export type Notch = z.output<typeof notchSchema>;
export type Resonator = z.output<typeof resonatorSchema>;
export type Transmon = z.output<typeof transmonSchema>;
export type QubitTruth = z.output<typeof qubitSchema>;
export type Feedline = z.output<typeof feedlineSchema>;
export type Crosstalk = z.output<typeof crosstalkSchema>;
export type Coupling = z.output<typeof couplingSchema>;
export type ChipTruth = z.output<typeof chipTruthSchema>;
