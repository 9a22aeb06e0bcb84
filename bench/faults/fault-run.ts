// Takes one lab through a list of faults with real processes, resuming its run until it ends.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execaNode } from 'execa';
import { readJson, writeJson } from '../../src/common/json-file.js';
import { packagePath } from '../../src/common/paths.js';
import type { Random } from '../../src/common/random.js';
import { Lab } from '../../src/engine/lab/lab.js';
import { type Fault, KILLS, type Kind, LOG_FILE, type LogLine, PLAN_FILE, POINTS } from './fault-plan.js';

const EXAMPLE = packagePath('examples', 'process-backend');
const ONLY_THE_EMBEDDED_SERVER = {
  TEMPORAL_ADDRESS: '',
  TEMPORAL_CONFIG_FILE: join(EXAMPLE, 'none'),
  TEMPORAL_PROFILE: undefined,
};
/** A frozen worker that holds the instrument or the store keeps its retry waiting, so it is woken by then anyway. */
const LONGEST_FREEZE_MILLISECONDS = 12_000;

export const KINDS: readonly Kind[] = [
  ...KILLS,
  ...KILLS,
  'freeze-worker',
  'hang-backend',
  'malformed-data',
  'full-disk',
];

export interface FaultRun {
  /** Every committed change with its revision and source, and every verdict. */
  readonly record: unknown;
  readonly struck: number;
  readonly jobsPlayed: number;
  readonly overlaps: number;
  /** From each `resume` to its first job or commit. */
  readonly restartSeconds: readonly number[];
}

export function randomFault(random: Random, kind = KINDS[random.below(KINDS.length)]): Fault {
  const isKill = KILLS.some((kill) => kill === kind);
  const point = isKill || kind === 'freeze-worker' ? POINTS[random.below(POINTS.length)] : 'before-job';
  return { kind, point, skip: 0, delayMilliseconds: isKill && random.uniform() < 0.4 ? 1 + random.below(200) : 0 };
}

const tuneup = (...args: string[]) =>
  execaNode(packagePath('bin', 'tuneup.js'), args, {
    reject: false,
    stdin: 'ignore',
    nodeOptions: [],
    env: ONLY_THE_EMBEDDED_SERVER,
  });

async function makeLab(folder: string, faults: readonly Fault[]): Promise<void> {
  const made = await tuneup('init', folder, '--process', 'python3', '--values', join(EXAMPLE, 'values.json'));
  if (made.failed) throw new Error(made.stderr);
  const command = ['sh', '-c', 'echo $$ > backend.pid; exec python3 "$0"', join(EXAMPLE, 'backend.py')];
  const backend = { kind: 'faulty', command, jobTimeout: 4, stopTimeout: 0.3 };
  const path = join(folder, 'tuneup.json');
  writeJson(path, {
    ...(readJson(path) as object),
    backend,
    modules: [packagePath('bench', 'faults', 'faulty-lab.ts')],
  });
  writeJson(join(folder, PLAN_FILE), faults);
  writeFileSync(join(folder, LOG_FILE), '');
}

function logOf(folder: string, ...events: LogLine['event'][]): LogLine[] {
  const lines = readFileSync(join(folder, LOG_FILE), 'utf8').split('\n').slice(0, -1);
  return lines.map((line): LogLine => JSON.parse(line)).filter(({ event }) => events.includes(event));
}

/** Starts a second worker, and wakes the frozen one once that has begun the retry. Then both go on for a moment. */
async function thaw(lab: Lab, pid: number, isOver: () => boolean): Promise<void> {
  const attempts = () => lab.store.database.get<{ sum: number }>('SELECT total(fence) AS sum FROM steps')?.sum;
  await sleep(100);
  const [before, deadline] = [attempts(), Date.now() + LONGEST_FREEZE_MILLISECONDS];
  const second = tuneup('worker', '--lab', lab.folder);
  while (attempts() === before && Date.now() < deadline && !isOver()) await sleep(20);
  if (!isOver()) process.kill(pid, 'SIGCONT');
  await sleep(1000);
  second.kill('SIGCONT');
  second.kill('SIGTERM');
  await second;
}

export async function faultRun(folder: string, graph: string, faults: readonly Fault[]): Promise<FaultRun> {
  await makeLab(folder, faults);
  const lab = Lab.open(folder);
  const restartSeconds: number[] = [];
  let thawed = 0;
  for (let attempt = 0; lab.store.runs.list()[0]?.status !== 'completed'; attempt++) {
    const startedAt = Date.now();
    const command = attempt === 0 ? tuneup('run', graph, '--lab', folder) : tuneup('resume', '--lab', folder);
    const isOver = (): boolean => command.exitCode !== null || command.signalCode !== null;
    while (!isOver()) {
      const frozen = logOf(folder, 'fault').filter(({ detail }) => detail === 'freeze-worker')[thawed];
      if (frozen && ++thawed && frozen.pid === command.pid) await thaw(lab, frozen.pid, isOver);
      await sleep(20);
    }
    const { stderr, exitCode } = await command;
    if (exitCode === 2 || attempt > faults.length + 2) throw new Error(`the run does not end:\n${stderr}`);
    const work = logOf(folder, 'start', 'commit').find(({ at }) => at > startedAt);
    if (attempt > 0 && work) restartSeconds.push((work.at - startedAt) / 1000);
  }
  const changes = lab.store.revisions.history().map(({ at: _, ...change }) => change);
  const record = { changes, revisions: lab.store.revisions.head(), targets: lab.store.runs.targets(1) };
  lab.close();
  const count = (event: LogLine['event']): number => logOf(folder, event).length;
  return { record, struck: count('fault'), jobsPlayed: count('start'), overlaps: count('overlap'), restartSeconds };
}
