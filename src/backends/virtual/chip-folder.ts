// A lab's virtual chip on disk: chip.json as it was made, and journals of the jobs played and of the time let pass.
import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { readJson, writeJson } from '../../common/json-file.js';
import { sum } from '../../common/numbers.js';
import { unknownName } from '../../common/suggest.js';
import { validate } from '../../common/validate.js';
import { afterJobs, changesWithJobs, drifted, withFrequencyJump } from './drift.js';
import { type ChipTruth, chipTruthSchema } from './truth.js';

const FORMAT_VERSION = 1;
const LATEST_CLOCK_SECONDS = 100 * 365 * 86400;

const chipFileSchema = chipTruthSchema.extend({
  version: z.literal(FORMAT_VERSION, { error: `this Tuneup reads version ${FORMAT_VERSION}; upgrade it` }),
});
const jobSchema = z.object({ instrumentSeconds: z.number() });
const changeSchema = z.union([z.object({ seconds: z.number() }), z.object({ qubit: z.string(), hertz: z.number() })]);

type Change = z.output<typeof changeSchema>;

const chipPath = (labFolder: string, file: string): string => join(labFolder, 'virtual', file);

/** Each record starts its own line, so one that a crash or a full disk cut short spoils no other. */
function append(path: string, record: object): void {
  const descriptor = openSync(path, 'a');
  try {
    writeFileSync(descriptor, `\n${JSON.stringify(record)}`);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function readJournal<Schema extends z.ZodType>(path: string, schema: Schema): z.output<Schema>[] {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
  return lines.flatMap((line) => {
    try {
      return [schema.parse(JSON.parse(line))];
    } catch {
      return [];
    }
  });
}

export function createVirtualChip(labFolder: string, truth: ChipTruth): void {
  mkdirSync(chipPath(labFolder, ''), { recursive: true });
  writeJson(chipPath(labFolder, 'chip.json'), { version: FORMAT_VERSION, ...truth });
}

/** The chip before any drift. */
export function readOriginalTruth(labFolder: string): ChipTruth {
  const path = chipPath(labFolder, 'chip.json');
  if (!existsSync(path))
    throw new InputError(`${labFolder} has no virtual chip; make one with: tuneup init DIR --virtual 5`);
  const { version: _, ...truth } = validate(chipFileSchema, readJson(path), path);
  return truth;
}

const readChanges = (labFolder: string): Change[] => readJournal(chipPath(labFolder, 'drift.jsonl'), changeSchema);

const clockOf = (changes: readonly Change[]): number =>
  sum(changes.map((change) => ('seconds' in change ? change.seconds : 0)));

/** The seconds for which the chip has drifted. */
export function readClock(labFolder: string): number {
  return clockOf(readChanges(labFolder));
}

/** Gives the chip as it is at each call, and does the work again only when it has changed. */
export function truthReader(labFolder: string): () => ChipTruth {
  const original = readOriginalTruth(labFolder);
  let [truth, known] = [original, 0];
  return () => {
    const changes = readChanges(labFolder);
    if (changes.length === known) return truth;
    known = changes.length;
    truth = drifted(original, clockOf(changes));
    for (const change of changes) if ('qubit' in change) truth = withFrequencyJump(truth, change.qubit, change.hertz);
    return truth;
  };
}

export const readTruth = (labFolder: string): ChipTruth => truthReader(labFolder)();

export function advanceChip(labFolder: string, seconds: number): void {
  readOriginalTruth(labFolder);
  if (!(seconds >= 0 && readClock(labFolder) + seconds <= LATEST_CLOCK_SECONDS)) {
    throw new InputError(`the chip's clock goes forward, for 100 years at most; it cannot advance by ${seconds} s`);
  }
  append(chipPath(labFolder, 'drift.jsonl'), { seconds });
}

/** Moves a qubit's frequency for good. */
export function jumpFrequency(labFolder: string, qubit: string, hertz: number): void {
  const names = readOriginalTruth(labFolder).qubits.map(({ name }) => name);
  if (!names.includes(qubit)) throw new InputError(unknownName('qubit', qubit, names));
  if (!(Math.abs(hertz) <= 500e6)) throw new InputError(`a frequency jump is at most 500 MHz, not ${hertz} Hz`);
  append(chipPath(labFolder, 'drift.jsonl'), { qubit, hertz });
}

export function recordJob(labFolder: string, record: { instrumentSeconds: number; run: number; job: string }): void {
  append(chipPath(labFolder, 'jobs.jsonl'), record);
}

/** Over the chip's whole life. */
export function readLedger(labFolder: string): { jobs: number; instrumentSeconds: number } {
  const jobs = readJournal(chipPath(labFolder, 'jobs.jsonl'), jobSchema);
  return { jobs: jobs.length, instrumentSeconds: sum(jobs.map((job) => job.instrumentSeconds)) };
}

/** The chip as the next job will find it. */
export function atNextJob(labFolder: string, truth: ChipTruth): ChipTruth {
  return changesWithJobs(truth) ? afterJobs(truth, readLedger(labFolder).jobs) : truth;
}
