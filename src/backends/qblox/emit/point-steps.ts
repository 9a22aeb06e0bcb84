// One point of one track as steps. They assume nothing of the point before, so points can be looped over and split.
import { at, type Swept } from '../../../compiler/swept.js';
import { checkFullScale, OffGrid, SHORTEST_INSTRUCTION } from './limits.js';
import { debugMarkers, markerBit, restingMarkers } from './markers.js';
import { amplitudeSteps, frequencySteps, phaseSteps } from './operands.js';
import type { Recordings } from './recordings.js';
import { type LeafOf, type Part, type Track, waveAt } from './routed-program.js';
import { type Instruction, instruction, repeated, type Statement } from './steps.js';
import { type Cue, describe, type Moment, nameOf, type Timeline } from './timeline.js';
import type { Samples, Wave } from './wave-bank.js';

const { abs, max, min } = Math;

export interface PointSteps {
  readonly steps: readonly Statement[];
  /** The first instruction comes this late, 0 to 3 ns; the point before must last as much longer. */
  readonly late: number;
  readonly waves: readonly Wave[];
  /** Those that the module makes, in time order. */
  readonly frequencies: readonly number[];
}

/** What holds for every point of a track. */
export interface TrackContext {
  readonly track: Track;
  readonly setsPhase: boolean;
  readonly recordings: Recordings;
  /** Trigger addresses, as bits, by the name of the feedback. */
  readonly masks: ReadonlyMap<string, number>;
}

/** What the cues of one moment ask for, beyond the changes to the state. */
class Demands {
  reset = false;
  shift?: number;
  frequency?: number;
  offset = false;
  marker = false;
  pulse?: LeafOf<'play' | 'level'>;
  action?: Cue;
}

export class PointWriter {
  private readonly where: string;
  private readonly waves: Wave[] = [];
  private readonly frequencies: number[] = [];
  // The sources of the values last set. Comparing sources, not values, gives every point of a sweep the same steps.
  private gain?: LeafOf<'play'>;
  private phase?: Swept;
  private base: readonly [number, number];
  private level?: Cue & { leaf: LeafOf<'level'> };
  private playing?: { leaf: LeafOf<'play'>; until: number };
  private markers: Cue[] = [];
  private nextMoment = 0;
  private nextRepeat = 0;
  private moments: readonly Moment[] = [];

  constructor(
    private readonly context: TrackContext,
    private readonly part: Part,
    private readonly point: number,
    private readonly timeline: Timeline,
  ) {
    this.where = context.track.name;
    this.base = part.held ? [at(part.held.i, point), at(part.held.q, point)] : [0, 0];
  }

  write(): PointSteps {
    const { moments, end } = this.timeline;
    const { tuning, sharesClock } = this.context.track;
    const first = moments[0]?.time ?? end;
    // Two NCOs that retuned at different times would drift apart.
    const mayBeLate = first < min(SHORTEST_INSTRUCTION, end) && !(sharesClock && tuning?.retunes);
    const late = mayBeLate ? first : 0;
    this.moments = first > late ? [{ time: 0, cues: [] }, ...moments] : moments;
    const steps = this.writeUntil(Number.POSITIVE_INFINITY);
    return { steps, late, waves: this.waves, frequencies: this.frequencies };
  }

  private writeUntil(limit: number): Statement[] {
    const steps: Statement[] = [];
    while (this.nextMoment < this.moments.length && this.moments[this.nextMoment].time < limit) {
      const repeat = this.timeline.repeats.at(this.nextRepeat);
      if (repeat && repeat.from <= this.moments[this.nextMoment].time) {
        this.nextRepeat++;
        for (const step of repeated(this.writeUntil(repeat.to), repeat.count, this.where)) steps.push(step);
      } else this.writeMoment(steps);
    }
    return steps;
  }

  private writeMoment(steps: Statement[]): void {
    const isFirst = this.nextMoment === 0;
    const moment = this.moments[this.nextMoment++];
    const next = this.moments.at(this.nextMoment);
    const duration = (next?.time ?? this.timeline.end) - moment.time;
    if (duration < SHORTEST_INSTRUCTION && (next || duration > 0)) {
      const between = `${describe(moment)} and ${next ? describe(next) : 'the end of the point'}`;
      throw new OffGrid(this.where, between, duration);
    }
    if (moment.cues[0]?.leaf.kind === 'listen') {
      steps.push(instruction('latch_rst', [duration]));
      return;
    }
    const mask = this.maskOf(moment);
    const demands = new Demands();
    if (isFirst && !this.part.isRetunedFirst && this.part.frequency !== undefined) {
      demands.frequency = at(this.part.frequency, this.point);
    }
    for (const cue of moment.cues) this.take(cue, demands);
    this.setClock(demands, moment.time, steps);
    this.setAmplitudes(demands, moment.time, steps);
    // What is set at the very end takes effect with the next point's first instruction.
    if (duration > 0) this.act(demands, duration, mask, steps);
    else if (demands.marker) steps.push(instruction('set_mrk', [], this.markerBits()));
    if (mask) [this.gain, this.phase] = [undefined, undefined];
  }

  private maskOf(moment: Moment): number {
    if (this.context.masks.size === 0) return 0;
    const { cues } = moment;
    const condition = cues[0]?.condition;
    // A skipped offset or marker stays latched, and the next instruction that plays would apply it.
    const open = [this.level, ...this.markers.filter((marker) => !cues.some(({ leaf }) => leaf === marker.leaf))];
    const isMixed = cues.some((cue) => cue.condition !== condition);
    if (isMixed || open.some((cue) => cue?.condition !== undefined && cue.condition !== condition)) {
      throw new OffGrid(
        this.where,
        `a conditional operation and ${describe(moment)}, which is not under its condition`,
        0,
      );
    }
    return condition === undefined ? 0 : (this.context.masks.get(condition) ?? 0);
  }

  private take(cue: Cue, demands: Demands): void {
    const { leaf, isEnd } = cue;
    switch (leaf.kind) {
      case 'reset-phase':
        demands.reset = true;
        demands.shift = undefined;
        return;
      case 'shift-phase':
        demands.shift = (demands.shift ?? 0) + at(leaf.phase, this.point);
        return;
      case 'set-frequency':
        demands.frequency = at(leaf.frequency, this.point);
        return;
      case 'offset':
        this.base = [at(leaf.i, this.point), at(leaf.q, this.point)];
        demands.offset = true;
        return;
      case 'level':
        this.level = isEnd ? undefined : { ...cue, leaf };
        demands.offset = true;
        if (!isEnd) demands.pulse = leaf;
        return;
      case 'marker':
        if (isEnd)
          this.markers.splice(
            this.markers.findIndex((open) => open.leaf === leaf),
            1,
          );
        else this.markers.push(cue);
        demands.marker = true;
        return;
      default:
        if (demands.action)
          throw new OffGrid(this.where, `${nameOf(demands.action)} and ${nameOf(cue)} at ${cue.time} ns`, 0);
        demands.action = cue;
        if (leaf.kind === 'play') demands.pulse = leaf;
    }
  }

  private setClock({ reset, shift, frequency, pulse }: Demands, time: number, steps: Statement[]): void {
    const { tuning } = this.context.track;
    if (frequency !== undefined && tuning) {
      this.frequencies.push(frequency);
      const isSet = tuning.retunes && tuning.fixedIntermediate === undefined;
      if (isSet) steps.push(instruction('set_freq', [frequencySteps(frequency)]));
    }
    if (reset) steps.push(instruction('reset_ph'));
    if (shift !== undefined) steps.push(instruction('set_ph_delta', [phaseSteps(shift)]));
    if (!this.context.setsPhase) return;
    // A reset also clears the phase of the pulse that is playing.
    if (reset) this.phase = undefined;
    const sounding = pulse ?? (reset ? (this.level?.leaf ?? this.playingAt(time)) : undefined);
    if (!sounding || sounding.phase === this.phase) return;
    this.phase = sounding.phase;
    steps.push(instruction('set_ph', [phaseSteps(at(sounding.phase, this.point))]));
  }

  private playingAt(time: number): LeafOf<'play'> | undefined {
    return this.playing && time < this.playing.until ? this.playing.leaf : undefined;
  }

  private setAmplitudes({ offset, pulse }: Demands, time: number, steps: Statement[]): void {
    const { point, level } = this;
    if (!offset && !pulse) return;
    const i = this.base[0] + (level ? at(level.leaf.i, point) : 0);
    const q = this.base[1] + (level ? at(level.leaf.q, point) : 0);
    if (offset) steps.push(instruction('set_awg_offs', [amplitudeSteps(i), amplitudeSteps(q)]));
    if (pulse?.kind === 'play') {
      this.playing = { leaf: pulse, until: time + at(pulse.duration, point) };
      if (this.gain?.i !== pulse.i || this.gain.q !== pulse.q) {
        const gainI = at(pulse.i, point);
        const gainQ = at(pulse.q, point);
        checkFullScale(this.where, max(abs(gainI), abs(gainQ)));
        steps.push(instruction('set_awg_gain', [amplitudeSteps(gainI), amplitudeSteps(gainQ)]));
        this.gain = pulse;
      }
    }
    const play = this.playingAt(time);
    const wave = play && waveAt(play, point);
    this.checkPath(0, i, wave?.i, play ? at(play.i, point) : 0);
    this.checkPath(1, q, wave?.q, play ? at(play.q, point) : 0);
  }

  private checkPath(path: 0 | 1, offset: number, samples: Samples | undefined, gain: number): void {
    const { awgGain, awgOffset } = this.context.track.route.options;
    const floor = offset + awgOffset[path];
    const scale = gain * awgGain[path];
    const peak = max(abs(floor + scale * (samples?.least ?? 0)), abs(floor + scale * (samples?.most ?? 0)));
    checkFullScale(this.where, max(peak, abs(offset)));
  }

  private markerBits(): number {
    const { track } = this.context;
    return this.markers.length ? markerBit(track.route) : restingMarkers(track);
  }

  private act({ action, pulse, marker }: Demands, duration: number, mask: number, steps: Statement[]): void {
    const debug = action || pulse ? debugMarkers(this.context.track, !pulse) : 0;
    if (marker || debug) steps.push(instruction('set_mrk', [], this.markerBits() | debug));
    const isBlip = debug !== 0 && duration >= 2 * SHORTEST_INSTRUCTION;
    steps.push(this.realTime(action, isBlip ? SHORTEST_INSTRUCTION : duration, mask));
    if (debug) steps.push(instruction('set_mrk', [], this.markerBits()));
    if (isBlip) steps.push(instruction('upd_param', [duration - SHORTEST_INSTRUCTION], undefined, mask));
  }

  private realTime(action: Cue | undefined, duration: number, mask: number): Instruction {
    const leaf = action?.leaf;
    if (leaf?.kind === 'acquire') {
      return instruction(
        action?.isEnd ? 'release' : 'acquire',
        [duration],
        this.context.recordings.of(leaf, this.point),
      );
    }
    if (leaf?.kind !== 'play') return instruction('upd_param', [duration], undefined, mask);
    const wave = waveAt(leaf, this.point);
    this.waves.push(wave);
    return instruction('play', [duration], wave, mask);
  }
}
