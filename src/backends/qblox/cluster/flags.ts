// What a sequencer's flags mean for a job.
import { InstrumentError } from '../../../common/errors.js';

/** Each flag by its name, with the driver's description. */
export type Flags = Readonly<Record<string, string>>;

export interface SequencerStatus {
  readonly state: string;
  readonly errors: Flags;
  /** Warnings and information. Which of the three a flag is depends on the firmware. */
  readonly others: Flags;
  readonly log: readonly string[];
}

/** The same job would raise these again. */
const LASTING = /ILLEGAL|UNDERFLOW|INVALID|FIFO|TRIGGER_NETWORK|OVERFLOW|OUT_OF_RANGE/;
const PASSING = /FORCED_STOP|DISARMED|CLOCK_INSTABILITY|COMM_ERROR/;

/** The scope runs at every acquisition, and matters only to a sequencer that takes a trace. */
export function faultIn(
  name: string,
  { errors, others, log }: SequencerStatus,
  takesTrace: boolean,
): InstrumentError | undefined {
  const raised = Object.entries({ ...others, ...errors }).filter(([flag]) =>
    flag.startsWith('ACQ_SCOPE')
      ? takesTrace && LASTING.test(flag)
      : flag in errors || LASTING.test(flag) || PASSING.test(flag),
  );
  if (raised.length === 0) return undefined;
  const words = [...raised.map(([flag, description]) => `${flag}: ${description}`), ...log];
  if (raised.some(([flag]) => /(SCOPE|INTEGRATOR)_OUT_OF_RANGE/.test(flag)))
    words.push('The input clips: raise input_att, or lower input_gain.');
  return new InstrumentError(`${name}: ${words.join(' ')}`, {
    retryable: !raised.some(([flag]) => LASTING.test(flag)),
  });
}
