// The documents of the JSON API. The browser code is built apart from the server's, and shares only these.
import type { Plot } from '../plots/plot.js';

type ByTarget<Item> = Record<string, Record<string, Item>>;

export interface LabDocument {
  readonly chip: string;
  readonly backend: string;
  /** Each qubit, with a place on the map in units of one coupling's length. */
  readonly qubits: readonly { readonly name: string; readonly x: number; readonly y: number }[];
  readonly couplings: readonly (readonly [string, string])[];
  readonly graphs: readonly string[];
  readonly experiments: readonly string[];
  readonly descriptions: Readonly<Record<string, string | undefined>>;
}

export type Origin = 'measured' | 'design' | 'imported' | 'hand';

export interface ValuesDocument {
  readonly revision: number;
  readonly targets: ByTarget<unknown>;
  readonly errors: ByTarget<number>;
  readonly origins: ByTarget<Origin>;
  readonly status: Record<string, TargetState['status']>;
  /** Why each target that is not calibrated is not. */
  readonly reasons: Record<string, string>;
  /** The constants that stand in where a target has no value. */
  readonly defaults: Record<string, number>;
  readonly units: Record<string, string>;
}

/** A value with its error, and the same for people. */
export interface EntryDocument {
  readonly value?: unknown;
  readonly error?: number;
  readonly text: string;
}

export interface ChangeDocument extends EntryDocument {
  readonly revision: number;
  readonly at: string;
  readonly kind: string;
  readonly target: string;
  readonly variable: string;
  readonly unit: string;
  readonly runId?: string;
  readonly datasets?: readonly string[];
  readonly fit?: string;
}

export interface TargetState {
  readonly status: 'calibrated' | 'stale' | 'refused' | 'uncalibrated';
  readonly reason?: string;
  /** The run that refused it, or else the last that measured one of its required values. */
  readonly runId?: string;
}

export interface TargetDocument extends TargetState {
  readonly target: string;
  /** `stale` says what has changed since a value was measured. */
  readonly values: readonly (ChangeDocument & { readonly origin: Origin; readonly stale?: string })[];
}

export interface RevisionDocument {
  readonly revision: number;
  readonly at: string;
  readonly kind: string;
  readonly note: string;
  readonly changed: number;
  readonly runId?: string;
  readonly step?: string;
  readonly datasets: string[];
  readonly fits: string[];
}

export interface DiffDocument {
  readonly from: number;
  readonly to: number;
  readonly changes: { target: string; variable: string; before: EntryDocument; after: EntryDocument }[];
  /** Whether variables, linkers or clocks differ too. */
  readonly structureChanged: boolean;
}

export interface RunSummary {
  readonly runId: string;
  readonly graph: string;
  readonly kind: string;
  readonly status: string;
  readonly reason?: string;
  readonly requestedAt: string;
  readonly endedAt?: string;
  readonly dryRun: boolean;
}

export interface NodeDocument {
  readonly name: string;
  readonly after: readonly string[];
  readonly status: string;
  readonly accepted: number;
  readonly refused: number;
  readonly fresh: number;
  readonly batches: number;
  readonly batchesDone: number;
  readonly fault?: string;
}

export interface RunDocument extends RunSummary {
  readonly instrumentSeconds: number;
  readonly wallSeconds: number;
  readonly jobs: number;
  readonly timeSplit: Readonly<Record<string, number>>;
  readonly nodes: readonly NodeDocument[];
  readonly targets: Readonly<Record<string, { readonly status: string; readonly reason?: string }>>;
}

export interface StatusDocument {
  /** Differs whenever anything in the lab has changed. */
  readonly stamp: string;
  readonly revision: number;
  /** The run that holds the chip, or else the last. */
  readonly run?: RunSummary;
}

export interface FitSummary {
  /** `RUN.STEP.TARGET.ROUND` */
  readonly id: string;
  readonly runId: string;
  readonly node: string;
  readonly experiment: string;
  readonly target: string;
  readonly round: number;
  readonly verdict: 'accept' | 'rescan' | 'refuse';
  readonly reason?: string;
  readonly datasets: readonly string[];
}

export interface FitList {
  readonly total: number;
  readonly fits: readonly FitSummary[];
}

export interface FitDocument extends FitSummary {
  /** The revision under which it was measured. */
  readonly revision: number;
  readonly options: Readonly<Record<string, unknown>>;
  readonly values: Readonly<Record<string, EntryDocument>>;
  readonly metrics: Readonly<Record<string, number>>;
  readonly plots: readonly Plot[];
}

export interface DriftDocument {
  readonly scheduled: boolean;
  readonly everySeconds?: number;
  readonly missedFirings: number;
  readonly lastFiring?: { readonly runId: string; readonly at: string };
  readonly refused: Readonly<Record<string, string>>;
  readonly alerts: readonly { readonly at: string; readonly kind: string; readonly message: string }[];
}

export interface CheckDocument {
  readonly run: number;
  readonly step: number;
  readonly target: string;
  /** The chip's time, in seconds since 1970. */
  readonly clock: number;
  readonly status: string;
  readonly metrics: Readonly<Record<string, number>>;
}
