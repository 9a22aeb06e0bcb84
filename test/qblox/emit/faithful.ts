// Checks a compiled program against what the program itself says, through the Q1ASM interpreter.
import {
  collectData,
  type QbloxJob,
  type QbloxProgram,
  type SequencerState,
} from '../../../src/backends/qblox/emit/index.js';
import { SCOPE_SAMPLES } from '../../../src/backends/qblox/emit/limits.js';
import { interpret } from '../../../src/backends/qblox/interpreter/interpret.js';
import type { Playback } from '../../../src/backends/qblox/interpreter/playback.js';
import { envelopeAt, occurrencesAt } from '../../../src/compiler/points.js';
import { type Program, pointCount, type Segment } from '../../../src/compiler/program.js';
import { at, type Swept } from '../../../src/compiler/swept.js';
import { sampleEnvelope } from '../../../src/operations/waveform.js';

const { abs, atan2, cos, hypot, sin, min, PI } = Math;

const FIRST_SHOT = 12;
const SHOT_OPENING = 4;
const TOLERANCE = 2e-4;

/** By nanosecond, and only where it is not 0. */
type Signal = Map<number, [i: number, q: number]>;

function put(signal: Signal, time: number, i: number, q: number, angle: number) {
  const [x, y] = signal.get(time) ?? [0, 0];
  if (i !== 0 || q !== 0) signal.set(time, [x + i * cos(angle) - q * sin(angle), y + i * sin(angle) + q * cos(angle)]);
}

export function play(job: QbloxJob, outcome: boolean | ((sequencer: number) => boolean) = false) {
  const setups = job.modules.flatMap(({ type, sequencers }) =>
    sequencers.map((sequencer) => ({ ...sequencer, canAcquire: type.startsWith('QRM') })),
  );
  return { setups, ...interpret(setups, { outcome: typeof outcome === 'boolean' ? () => outcome : outcome }) };
}

function playedSignal({ updates, end }: Playback, { settings }: SequencerState): Signal {
  const signal: Signal = new Map();
  updates.forEach((update, index) => {
    const { time, offsetI, offsetQ, waveI, waveQ, waveStart } = update;
    const next = updates[index + 1]?.time ?? end;
    const until = offsetI || offsetQ ? next : min(next, waveStart + Math.max(waveI.length, waveQ.length));
    for (let t = time; t < until; t++) {
      const i = offsetI + update.gainI * (waveI[t - waveStart] ?? 0);
      const q = offsetQ + update.gainQ * (waveQ[t - waveStart] ?? 0);
      put(signal, t, i, q, settings.mod_en_awg ? 2 * PI * (update.phase + (t - time) * update.frequency * 1e-9) : 0);
    }
  });
  return signal;
}

interface Line {
  readonly port: string;
  readonly clock: string;
  readonly lo: number;
  readonly outcome: boolean;
}

/** `offset` is the voltage offset, which it updates. */
function meantSignal(segment: Segment, point: number, line: Line, offset: number[]): Signal {
  const signal: Signal = new Map();
  // The NCO takes quarters of a hertz.
  const intermediate = (frequency: Swept) => Math.round(4 * at(frequency, point)) / 4 - line.lo;
  const changes = [{ time: 0, turns: 0, frequency: intermediate(segment.clocks[line.clock] ?? 0) }];
  const angleAt = (time: number) => {
    const change = changes.findLast((other) => other.time <= time)!;
    return 2 * PI * (change.turns + (time - change.time) * change.frequency * 1e-9);
  };
  const all = occurrencesAt(segment.events, point).filter(
    ({ action, condition }) => 'clock' in action && action.clock === line.clock && (line.outcome || !condition),
  );
  for (const { action, time } of all) {
    const now = { time, turns: angleAt(time) / (2 * PI), frequency: changes.at(-1)!.frequency };
    if (action.kind === 'set-frequency') changes.push({ ...now, frequency: intermediate(action.frequency) });
    if (action.kind === 'shift-phase') changes.push({ ...now, turns: now.turns + at(action.phase, point) / (2 * PI) });
    if (action.kind === 'reset-phase') changes.push({ ...now, turns: 0 });
  }
  let heldSince = 0;
  const hold = (until: number) => {
    for (let t = heldSince; t < until && (offset[0] || offset[1]); t++)
      put(signal, t, offset[0], offset[1], angleAt(t));
    heldSince = until;
  };
  for (const { action, time } of all) {
    if (action.kind === 'offset' && action.port === line.port) {
      hold(time);
      offset.splice(0, 2, at(action.i, point), at(action.q, point));
    }
    if (action.kind !== 'pulse' || action.port !== line.port) continue;
    const { i, q } = sampleEnvelope(envelopeAt(action.envelope, point), at(action.duration, point));
    const [amplitude, phase] = [at(action.amplitude, point), at(action.phase, point)];
    for (let t = 0; t < i.length; t++)
      put(signal, time + t, amplitude * i[t], amplitude * q[t], phase + angleAt(time + t));
  }
  hold(at(segment.duration, point));
  return signal;
}

/** Removes from `played` what it has compared. Only phases within a point have a meaning, unless `isAbsolute`. */
function compare(played: Signal, origin: number, meant: Signal, isAbsolute: boolean, where: string) {
  let [dot, cross] = [0, 0];
  for (const [time, [i, q]] of meant) {
    const [x, y] = played.get(origin + time) ?? [0, 0];
    dot += x * i + y * q;
    cross += y * i - x * q;
  }
  const angle = isAbsolute ? 0 : atan2(cross, dot);
  for (const [time, [i, q]] of meant) {
    const [x, y] = played.get(origin + time) ?? [0, 0];
    const error = hypot(x - i * cos(angle) + q * sin(angle), y - i * sin(angle) - q * cos(angle));
    if (!(error < TOLERANCE))
      throw new Error(`${where}: at ${time} ns, played ${[x, y]} for ${[i, q]} turned by ${angle}`);
    played.delete(origin + time);
  }
}

function pointsOf({ segments }: Program) {
  let start = 0;
  return segments.flatMap((segment) =>
    Array.from({ length: pointCount(segment) }, (_, point) => {
      start += at(segment.duration, point);
      return { segment, point, start: start - at(segment.duration, point), end: start };
    }),
  );
}

/** From here on the phase is known, and not only its differences. */
function firstReset({ events }: Segment, point: number, clock: string): number {
  const reset = occurrencesAt(events, point).find(
    ({ action }) => action.kind === 'reset-phase' && action.clock === clock,
  );
  return reset?.time ?? Number.POSITIVE_INFINITY;
}

function checkOscillator(job: QbloxJob, { name, lo, settings }: SequencerState) {
  const module = job.modules.find(({ sequencers }) => sequencers.some((other) => other.name === name))!;
  const output = settings.connect_out1 === 'IQ' ? 1 : 0;
  const set = module.settings.out0_in0_lo_freq ?? module.settings[`out${output}_lo_freq`];
  if (module.type.endsWith('RF') && set !== lo) throw new Error(`${name} counts on an LO at ${lo} Hz, not ${set}`);
}

function checkPulses(program: Program, job: QbloxJob, sequencers: SequencerState[], played: Signal, outcome: boolean) {
  const [{ port, clock = '', lo = 0 }] = sequencers;
  const line = { port, clock, lo, outcome };
  checkOscillator(job, sequencers[0]);
  const isUnmodulated = !sequencers[0].settings.mod_en_awg;
  const all = pointsOf(program);
  const offset = [0, 0];
  for (const { segment, point } of all.slice(0, job.firstPoint)) meantSignal(segment, point, line, offset);
  const points = all.slice(job.firstPoint, job.firstPoint + job.points);
  const period = SHOT_OPENING + points.at(-1)!.end - points[0].start;
  for (let shot = 0; shot < job.shots; shot++) {
    const held = points.length === all.length ? offset : [...offset];
    for (const { segment, point, start } of points) {
      const origin = FIRST_SHOT + shot * period + start - points[0].start;
      const meant = meantSignal(segment, point, line, held);
      const reset = firstReset(segment, point, clock);
      const where = `${port}, point ${point}, shot ${shot}`;
      compare(played, origin, new Map([...meant].filter(([time]) => time < reset)), isUnmodulated, where);
      compare(played, origin, new Map([...meant].filter(([time]) => time >= reset)), true, where);
    }
  }
  for (const [time, [i, q]] of played) {
    const isBetweenShots = (time - FIRST_SHOT + SHOT_OPENING) % period < SHOT_OPENING;
    if (hypot(i, q) > TOLERANCE && !isBetweenShots)
      throw new Error(`${port}: played ${[i, q]} at ${time} ns, for nothing`);
  }
}

/** Bins whose I is the window's time in the program's shot, and whose Q is its length. */
function stampedBins(job: QbloxJob, program: Program, sequencer: SequencerState, { windows }: Playback) {
  const points = pointsOf(program).slice(job.firstPoint, job.firstPoint + job.points);
  const period = SHOT_OPENING + points.at(-1)!.end - points[0].start;
  const entries = Object.entries(sequencer.sequence.acquisitions).map(([name, { index, num_bins }]) => {
    const [path0, path1, counts] = [0, 1, 2].map(() => new Float64Array(num_bins));
    for (const { bin, start, duration } of windows.filter(({ acquisition }) => acquisition === index)) {
      path0[bin] = (((start - FIRST_SHOT) % period) + points[0].start) * duration;
      path1[bin] = duration * duration;
      counts[bin]++;
    }
    const scope = { path0: new Float64Array(SCOPE_SAMPLES), path1: new Float64Array(SCOPE_SAMPLES) };
    return [name, { scope, path0, path1, counts, threshold: path0.map((sum, bin) => sum / Math.sqrt(path1[bin])) }];
  });
  return Object.fromEntries(entries);
}

function checkData(program: Program, data: ReturnType<typeof collectData>) {
  const meant = new Map<string, { rows: number; stamps: number[][] }>();
  for (const { segment, point, start } of pointsOf(program)) {
    for (const { action, time } of occurrencesAt(segment.events, point)) {
      if (action.kind !== 'acquire' || action.channel === null || action.protocol === 'trace') continue;
      const channel = meant.get(action.channel) ?? {
        rows: action.binMode === 'append' ? program.shots : 1,
        stamps: [],
      };
      channel.stamps.push([start + time, action.protocol === 'thresholded' ? 0 : at(action.duration, point)]);
      meant.set(action.channel, channel);
    }
  }
  for (const [name, { rows, stamps }] of meant) {
    const { i, q } = data[name];
    if (i.length !== rows * stamps.length) throw new Error(`${name} has ${i.length} values`);
    i.forEach((time, bin) => {
      const stamp = stamps[bin % stamps.length];
      if (abs(time - stamp[0]) + abs(q[bin] - stamp[1]) > 1e-3)
        throw new Error(`${name}[${bin}] is ${[time, q[bin]]}, not ${stamp}`);
    });
  }
}

/** Throws unless the jobs play the program's pulses and nothing else, and its acquisitions land in their places. */
export function assertFaithful(program: Program, compiled: QbloxProgram, outcome = false): void {
  const bins = compiled.jobs.map((job) => {
    const { setups, playbacks, conflict } = play(job, outcome);
    const faults = playbacks.flatMap(({ faults }) => faults);
    if (faults.length || conflict) throw new Error(JSON.stringify({ faults, conflict }));
    if (playbacks.some(({ end }) => end !== playbacks[0].end)) throw new Error('the sequencers end at different times');
    for (const line of new Set(setups.map(({ port, clock }) => `${port}-${clock}`))) {
      const indices = [...setups.keys()].filter((index) => `${setups[index].port}-${setups[index].clock}` === line);
      const played: Signal = new Map(indices.flatMap((index) => [...playedSignal(playbacks[index], setups[index])]));
      checkPulses(
        program,
        job,
        indices.map((index) => setups[index]),
        played,
        outcome,
      );
    }
    return Object.fromEntries(
      setups.map((setup, index) => [setup.name, stampedBins(job, program, setup, playbacks[index])]),
    );
  });
  const played = compiled.jobs.reduce((total, { points, shots }) => total + points * shots, 0);
  if (played !== pointsOf(program).length * program.shots) throw new Error(`${played} points were played`);
  checkData(program, collectData(compiled, bins));
}
