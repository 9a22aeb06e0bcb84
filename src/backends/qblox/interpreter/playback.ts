// What goes into the interpreter, in the driver's terms, and what comes out. Times are in nanoseconds from the end of
// the first `wait_sync`.

export interface Samples {
  readonly index: number;
  readonly data: readonly number[];
}

export interface SequencerSetup {
  /** Only the sequencers of a QRM or QRM-RF do. */
  readonly canAcquire: boolean;
  /** By the names of the driver's parameters. */
  readonly settings: Readonly<Record<string, unknown>>;
  readonly sequence: {
    readonly program: string;
    readonly waveforms: Readonly<Record<string, Samples>>;
    readonly weights: Readonly<Record<string, Samples>>;
    readonly acquisitions: Readonly<Record<string, { readonly index: number; readonly num_bins: number }>>;
  };
}

export interface Trigger {
  /** When it is sent: the end of the acquisition. */
  readonly time: number;
  readonly address: number;
  /** The sending sequencer's place in the list, and the place of the acquisition among its windows. */
  readonly sender: number;
  readonly window: number;
}

/** A sequencer's output from one `upd_param`, `play` or `acquire` until the next. Levels are fractions of full scale. */
export interface Update {
  readonly time: number;
  readonly gainI: number;
  readonly gainQ: number;
  readonly offsetI: number;
  readonly offsetQ: number;
  /** The latest waveforms to be started, which may have ended. */
  readonly waveI: readonly number[];
  readonly waveQ: readonly number[];
  readonly waveStart: number;
  /** Of the NCO, in Hz. */
  readonly frequency: number;
  /** Of the NCO at `time`, in turns. */
  readonly phase: number;
  readonly markers: number;
  /** Under `set_cond`: the triggers that its addresses had counted. */
  readonly because?: readonly Trigger[];
}

export interface Window {
  readonly kind: 'integration' | 'weighted' | 'ttl';
  readonly start: number;
  readonly duration: number;
  readonly acquisition: number;
  readonly bin: number;
  readonly weights?: { readonly i: readonly number[]; readonly q: readonly number[] };
}

/**
 * `flag` is the driver's name for it, or one of two for what the instrument gets wrong in silence:
 * `REGISTER_HAZARD` and `OPERAND_OUT_OF_RANGE`.
 */
export interface Fault {
  readonly flag: string;
  /** Of the program's text, where it first happened; 0 for the trigger network. */
  readonly line: number;
}

export interface Playback {
  /** The first is the state before the program starts. */
  readonly updates: readonly Update[];
  readonly windows: readonly Window[];
  readonly faults: readonly Fault[];
  readonly end: number;
  /** With `shots`: when each turn of the shot loop ended. There are fewer than `shots` when the rest would repeat. */
  readonly shotEnds: readonly number[];
}

/** The flags that a playback raised. */
export function flagsOf({ faults }: Pick<Playback, 'faults'>): string[] {
  return faults.map(({ flag }) => flag);
}
