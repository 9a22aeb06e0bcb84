// Runs the programs of several sequencers together: they meet at `wait_sync`, and hear each other's triggers.
import { isDeepStrictEqual } from 'node:util';
import { type Instruction, parseQ1asm } from './parse.js';
import type { Playback, SequencerSetup, Trigger, Window } from './playback.js';
import { Processor, type Surroundings } from './processor.js';
import { TRIGGER_SPACING } from './trigger-counters.js';

export interface InterpretOptions {
  /** The thresholded result of an acquisition, given the sequencer's place in the list. It is 0 by default. */
  readonly outcome?: (sequencer: number, window: Window) => boolean;
  /** The count of the program's last `loop`. Its later turns are left out once they are proven to repeat. */
  readonly shots?: number;
  /** A sequencer that runs more is stopped, with `FORCED_STOP`. */
  readonly mostInstructions?: number;
}

export interface Interpretation {
  readonly playbacks: readonly Playback[];
  readonly triggers: readonly Trigger[];
  /** The first trigger sent while the network was still busy, which the instrument flags and q1simulator does not. */
  readonly conflict?: Trigger;
}

/** From the last sequencer's arrival at a `wait_sync` to its release, as q1simulator models it. */
const SYNC_TIME = 200;

const programs = new WeakMap<SequencerSetup['sequence'], Instruction[]>();

function instructionsOf({ sequence }: SequencerSetup): Instruction[] {
  const instructions = programs.get(sequence) ?? parseQ1asm(sequence.program);
  programs.set(sequence, instructions);
  return instructions;
}

function triggersOf(
  setups: readonly SequencerSetup[],
  playbacks: readonly Playback[],
  options: InterpretOptions,
): Trigger[] {
  const sent = setups.flatMap(({ settings }, sender) => {
    if (!settings.thresholded_acq_trigger_en) return [];
    const address = Number(settings.thresholded_acq_trigger_address);
    const isInverted = Boolean(settings.thresholded_acq_trigger_invert);
    return playbacks[sender].windows.flatMap((found, window) =>
      (options.outcome?.(sender, found) ?? false) === isInverted
        ? []
        : [{ time: found.start + found.duration, address, sender, window }],
    );
  });
  return sent.sort((a, b) => a.time - b.time);
}

function releaseTimes(setups: readonly SequencerSetup[], processors: readonly Processor[]): number[] {
  const times: number[] = [];
  for (const { syncs } of processors.filter((_, index) => setups[index].settings.sync_en !== false)) {
    for (const [ordinal, { time }] of syncs.entries()) {
      times[ordinal] = Math.max(times[ordinal] ?? Number.NEGATIVE_INFINITY, time + SYNC_TIME);
    }
  }
  return times;
}

/** The start that puts the end of the first `wait_sync` at time 0. */
function beforeStart(setups: readonly SequencerSetup[], options: InterpretOptions): Surroundings {
  const { shots, mostInstructions = 1e8 } = options;
  const blank = { start: 0, triggers: [], syncTimes: [], shots, mostInstructions };
  const synced = setups.filter((setup) => instructionsOf(setup).some(({ mnemonic }) => mnemonic === 'wait_sync'));
  const processors = synced.map((setup) => new Processor(instructionsOf(setup), setup, blank));
  for (const processor of processors) processor.run(true);
  const [release = 0] = releaseTimes(synced, processors);
  const wait = processors[0]?.syncs[0]?.wait ?? 0;
  return { ...blank, start: 0 - release - wait, syncTimes: [0 - wait] };
}

/**
 * Each sequencer runs by itself, and again whenever what it hears from the others has changed. An effect follows its
 * cause, so every round settles more of the run. Throws an InstrumentError for a program that does not assemble.
 */
export function interpret(setups: readonly SequencerSetup[], options: InterpretOptions = {}): Interpretation {
  const processors: Processor[] = [];
  const playbacks: Playback[] = [];
  const listens = setups.map((setup) => instructionsOf(setup).some(({ mnemonic }) => mnemonic === 'set_cond'));
  let surroundings = beforeStart(setups, options);
  let due = [...setups.keys()];
  while (due.length) {
    for (const index of due) {
      const heard = setups[index].settings.sync_en === false ? { ...surroundings, syncTimes: [] } : surroundings;
      processors[index] = new Processor(instructionsOf(setups[index]), setups[index], heard);
      playbacks[index] = processors[index].run();
    }
    const triggers = triggersOf(setups, playbacks, options);
    const syncTimes = releaseTimes(setups, processors);
    const areTriggersNew = !sameTriggers(triggers, surroundings.triggers);
    const areSyncsNew = syncTimes.length > 0 && !isDeepStrictEqual(syncTimes, surroundings.syncTimes);
    due = [...setups.keys()].filter((index) => areSyncsNew || (areTriggersNew && listens[index]));
    surroundings = { ...surroundings, triggers, syncTimes };
  }
  const { triggers } = surroundings;
  const conflict = triggers.find(({ time }, index) => index > 0 && time - triggers[index - 1].time < TRIGGER_SPACING);
  return { playbacks, triggers, conflict };
}

function sameTriggers(a: readonly Trigger[], b: readonly Trigger[]): boolean {
  return (
    a.length === b.length && a.every(({ time, sender }, index) => time === b[index].time && sender === b[index].sender)
  );
}
