// Interprets a job, and gives what each sequencer does in one shot.
import { InstrumentError } from '../../../common/errors.js';
import type { QbloxJob, SequencerState } from '../emit/output.js';
import type { Hardware } from '../hardware/hardware.js';
import { type Interpretation, interpret } from '../interpreter/interpret.js';
import type { Playback } from '../interpreter/playback.js';
import { checkBranches, firstShotOf, type Shot, unplayable } from './one-shot.js';
import { type SignalPath, signalPathOf } from './signal-path.js';
import { isWholeTurns, ToneReader } from './tones.js';

export interface Lane {
  readonly sequencer: SequencerState;
  readonly path: SignalPath;
  readonly playback: Playback;
  readonly shot: Shot;
}

export function flagged(name: string, flag: string): InstrumentError {
  return new InstrumentError(`${name}: ${flag}`, { retryable: false });
}

function checkFlags(sequencers: readonly SequencerState[], { playbacks, conflict }: Interpretation): void {
  playbacks.forEach(({ faults: [fault] }, index) => {
    if (fault) throw flagged(sequencers[index].name, `${fault.flag} at line ${fault.line}`);
  });
  if (conflict) throw flagged(sequencers[conflict.sender].name, `TRIGGER_NETWORK_CONFLICT at ${conflict.time} ns`);
}

/** Oscillators run on from shot to shot, so two outputs that play one clock can slip against each other. */
function checkInStep(lanes: readonly Lane[], shots: number): void {
  const firstOfClock = new Map<string | undefined, Lane>();
  for (const lane of shots > 1 ? lanes : []) {
    const { sequencer, path, shot } = lane;
    if (shot.period !== lanes[0].shot.period)
      throw unplayable(sequencer.name, `its shots are not as long as those of ${lanes[0].sequencer.name}`);
    if (shot.advances.length === 0) continue;
    const first = firstOfClock.get(sequencer.clock) ?? lane;
    firstOfClock.set(sequencer.clock, first);
    const beat = ((path.loFrequency - first.path.loFrequency) * shot.period) / 1e9;
    const compared = shot.advances.slice(0, first.shot.advances.length);
    if (!compared.every((advance, index) => isWholeTurns(index * beat + advance - first.shot.advances[index])))
      throw unplayable(sequencer.name, `its phase slips against ${first.sequencer.name} from shot to shot`);
  }
}

/** With feedback it runs twice, with every result 1 and with every result 0; the difference is what is conditional. */
export function lanesOf(job: QbloxJob, hardware: Hardware): Lane[] {
  const setups = job.modules.flatMap((module) =>
    module.sequencers.map((sequencer) => ({
      ...sequencer,
      canAcquire: module.type.startsWith('QRM'),
      path: signalPathOf(hardware, module, sequencer),
    })),
  );
  const triggered = interpret(setups, { shots: job.shots, outcome: () => true });
  checkFlags(setups, triggered);
  const quiet = triggered.triggers.length ? interpret(setups, { shots: job.shots }) : triggered;
  checkFlags(setups, quiet);
  const lanes = setups.map(({ path, ...sequencer }, index): Lane => {
    const reader = new ToneReader(path.outputGain ? path.switchMask : 0);
    const shotOf = (playback: Playback): Shot =>
      firstShotOf(sequencer.name, playback, reader.read(playback), job.shots);
    const playback = triggered.playbacks[index];
    const shot = shotOf(playback);
    if (quiet !== triggered) checkBranches(sequencer.name, shot, shotOf(quiet.playbacks[index]));
    return { sequencer, path, playback, shot };
  });
  checkInStep(lanes, job.shots);
  return lanes;
}
