import type { CalibrationSet } from '../calibration/calibration-set.js';
import type { ChipLayout } from '../calibration/layout.js';
import type { Program } from '../compiler/program.js';
import type { JobData } from '../compiler/slice.js';

export interface Capabilities {
  /** Thresholded acquisition and conditional playback, which active reset needs. */
  readonly feedback: boolean;
  /** Raw traces. */
  readonly trace: boolean;
}

/** Something that a limited number of qubits can use in one program: a module's sequencers, say. */
export interface SharedResource {
  readonly name: string;
  readonly qubits: readonly string[];
  readonly capacity: number;
  /** For a shared LO: this variable of the qubits that use it together must lie within one band this wide, in Hz. */
  readonly band?: { readonly variable: string; readonly width: number };
}

export interface BackendDescription {
  readonly capabilities: Capabilities;
  /** What the backend knows of the wiring. The lab's configuration comes first. */
  readonly layout?: Partial<ChipLayout>;
  readonly resources?: readonly SharedResource[];
  /** How far a simulated chip's clock has been advanced. Results age by it. */
  readonly advancedSeconds?: number;
}

export interface Job {
  /** It has no sweep in software time. */
  readonly program: Program;
  /** The run's ordinal in its lab and the job's place in the run: the same on a retry, and in any lab made alike. */
  readonly place: { readonly run: number; readonly job: string };
}

export interface JobResult {
  readonly data: JobData;
  readonly instrumentSeconds: number;
  /** How many uploads it took: more than 1 when the backend had to split the program. */
  readonly jobs: number;
  /** Host time that the backend spent compiling further, and simulating. */
  readonly hostSeconds?: { readonly compile?: number; readonly simulate?: number };
}

/**
 * Runs programs, one at a time; the caller holds the instrument's lock. Methods reject with an InputError for what
 * can never be played, and with an InstrumentError for a fault. None of them may hold up the event loop for long.
 */
export interface Backend {
  describe(): Promise<BackendDescription>;
  /** Work on a coming job that needs no instrument. It may be called while another job plays. */
  prepare?(job: Job): Promise<void>;
  /** When `signal` aborts, the instrument is stopped before the promise rejects. */
  execute(job: Job, signal: AbortSignal): Promise<JobResult>;
  close(): Promise<void>;
}

/** One line of `tuneup doctor`. */
export interface Finding {
  readonly check: string;
  readonly status: 'ok' | 'warning' | 'failed';
  readonly detail: string;
}

/** The lab's qubits and present values, for a check that plays pulses. */
export interface LabValues {
  readonly qubits: readonly string[];
  readonly set: CalibrationSet;
}

/** A kind of backend. The lab's configuration holds `backend: { kind, ...settings }`. */
export interface BackendKind {
  readonly kind: string;
  /** Validates `settings` and connects to nothing: that waits for the first job. */
  open(settings: Record<string, unknown>, labFolder: string): Promise<Backend>;
  /** Checks the set-up, and may connect. */
  diagnose?(settings: Record<string, unknown>, labFolder: string, lab: LabValues): Promise<Finding[]>;
}
