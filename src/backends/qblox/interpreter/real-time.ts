// The real-time half of a sequencer: latched parameters, playback, acquisition and conditions.
import type { Samples, SequencerSetup, Trigger, Update, Window } from './playback.js';
import { TriggerCounters } from './trigger-counters.js';

const { floor, max, trunc } = Math;

const FULL_SCALE = 32768;
const FREQUENCY_STEPS_PER_HZ = 4;
const PHASE_STEPS_PER_TURN = 1e9;
const LARGEST_FREQUENCY_STEP = 2e9;
const BIN_WRITE_TIME = 300;
const BIN_QUEUE_DEPTH = 8;
const SILENCE: readonly number[] = [];

const fraction = (turns: number): number => turns - floor(turns);

function byIndex(table: Readonly<Record<string, Samples>>): (readonly number[] | undefined)[] {
  const list: (readonly number[])[] = [];
  for (const { index, data } of Object.values(table)) list[index] = data;
  return list;
}

export class RealTime {
  time: number;
  readonly updates: Update[] = [];
  readonly windows: Window[] = [];
  readonly counters: TriggerCounters;
  /** When the last acquisition so far will have been written to its bin. */
  binsWrittenAt = Number.NEGATIVE_INFINITY;

  private readonly waveforms: (readonly number[] | undefined)[];
  private readonly weights: (readonly number[] | undefined)[];
  private readonly binCounts: (number | undefined)[] = [];
  private readonly integrationLength: number;
  private current: Update;
  private readonly gain: [number, number];
  private readonly offset: [number, number];
  private markers = 0;
  /** The part of the NCO's phase that `set_ph` replaces. */
  private phaseOffset: number;
  private latched: { reset?: boolean; phase?: number; shift?: number; frequency?: number } = {};
  private condition?: { readonly mask: number; readonly operator: number; readonly elseWait: number };
  private because?: readonly Trigger[];
  private openGate?: Window;

  constructor(
    { sequence, settings }: SequencerSetup,
    start: number,
    triggers: readonly Trigger[],
    private readonly raise: (flag: string) => void,
  ) {
    const setting = (name: string, fallback: number): number => Number(settings[name] ?? fallback);
    const level = (name: string, fallback: number): number => trunc(setting(name, fallback) * 32767) / FULL_SCALE;
    this.time = start;
    this.counters = new TriggerCounters(triggers, settings);
    this.waveforms = byIndex(sequence.waveforms);
    this.weights = byIndex(sequence.weights);
    for (const { index, num_bins } of Object.values(sequence.acquisitions)) this.binCounts[index] = num_bins;
    this.integrationLength = setting('integration_length_acq', 1024);
    this.gain = [level('gain_awg_path0', 1), level('gain_awg_path1', 1)];
    this.offset = [level('offset_awg_path0', 0), level('offset_awg_path1', 0)];
    this.phaseOffset = setting('nco_phase_offs', 0) / 360;
    this.current = this.record(SILENCE, SILENCE, start, setting('nco_freq', 0), this.phaseOffset);
  }

  setMarkers(markers: number): void {
    this.markers = markers & 15;
  }

  setFrequency(word: number): void {
    if (Math.abs(word | 0) > LARGEST_FREQUENCY_STEP) this.raise('OPERAND_OUT_OF_RANGE');
    this.latched.frequency = (word | 0) / FREQUENCY_STEPS_PER_HZ;
  }

  resetPhase(): void {
    this.latched.reset = true;
  }

  setPhase(kind: 'phase' | 'shift', word: number): void {
    if (word > PHASE_STEPS_PER_TURN) this.raise('OPERAND_OUT_OF_RANGE');
    this.latched[kind] = word / PHASE_STEPS_PER_TURN;
  }

  setLevels(kind: 'gain' | 'offset', i: number, q: number): void {
    const levels = kind === 'gain' ? this.gain : this.offset;
    levels[0] = this.levelOf(i);
    levels[1] = this.levelOf(q);
  }

  setCondition(isEnabled: number, mask: number, operator: number, elseWait: number): void {
    this.condition = isEnabled ? { mask, operator, elseWait } : undefined;
    this.because = undefined;
  }

  /** Whether the condition drops this instruction, whose place the else-wait then takes. */
  skips(isUpdate: boolean): boolean {
    if (!this.condition) return false;
    this.because = this.counters.test(this.time, this.condition.mask, this.condition.operator);
    if (this.because) return false;
    if (isUpdate) this.latched = {};
    this.time += this.condition.elseWait;
    return true;
  }

  wait(duration: number): void {
    if (duration < 4 || duration > 65535) this.raise('OPERAND_OUT_OF_RANGE');
    this.time += duration;
  }

  update(waveI = this.current.waveI, waveQ = this.current.waveQ, waveStart = this.current.waveStart): void {
    const { reset, phase, shift = 0, frequency = this.current.frequency } = this.latched;
    const elapsed = fraction(((this.time - this.current.time) * this.current.frequency) / 1e9);
    const running = reset ? 0 : this.current.phase + elapsed - this.phaseOffset;
    this.phaseOffset = phase ?? (reset ? 0 : this.phaseOffset);
    this.latched = {};
    this.current = this.record(waveI, waveQ, waveStart, frequency, fraction(running + this.phaseOffset + shift));
  }

  play(first: number, second: number): void {
    const [waveI, waveQ] = [this.waveforms[first], this.waveforms[second]];
    if (waveI && waveQ) this.update(waveI, waveQ, this.time);
    else {
      this.raise(`AWG_WAVE_PLAYBACK_INDEX_INVALID_PATH_${waveI ? 1 : 0}`);
      this.update();
    }
  }

  acquire(acquisition: number, bin: number): void {
    this.update();
    this.store({ kind: 'integration', start: this.time, duration: this.integrationLength, acquisition, bin });
  }

  acquireWeighted(acquisition: number, bin: number, first: number, second: number): void {
    this.update();
    const [i, q] = [this.weights[first], this.weights[second]];
    if (!i || !q) this.raise(`ACQ_WEIGHT_PLAYBACK_INDEX_INVALID_PATH_${i ? 1 : 0}`);
    else
      this.store({
        kind: 'weighted',
        start: this.time,
        duration: max(i.length, q.length),
        acquisition,
        bin,
        weights: { i, q },
      });
  }

  gateTtl(acquisition: number, bin: number, opens: number): void {
    this.update();
    if (this.openGate) this.store({ ...this.openGate, duration: this.time - this.openGate.start });
    this.openGate = opens ? { kind: 'ttl', start: this.time, duration: 0, acquisition, bin } : undefined;
  }

  /** The low 16 bits count, so a register may hold a negative level in 16 bits or in 32. */
  private levelOf(word: number): number {
    if ((word | 0) < -FULL_SCALE || (word | 0) >= 2 * FULL_SCALE) this.raise('OPERAND_OUT_OF_RANGE');
    return ((word << 16) >> 16) / FULL_SCALE;
  }

  private record(
    waveI: readonly number[],
    waveQ: readonly number[],
    waveStart: number,
    frequency: number,
    phase: number,
  ): Update {
    const { time, gain, offset, markers, because } = this;
    const update = {
      time,
      gainI: gain[0],
      gainQ: gain[1],
      offsetI: offset[0],
      offsetQ: offset[1],
      waveI,
      waveQ,
      waveStart,
      frequency,
      phase,
      markers,
      because,
    };
    this.updates.push(update);
    return update;
  }

  private store(window: Window): void {
    const bins = this.binCounts[window.acquisition];
    if (bins !== undefined) this.windows.push(window);
    if (bins === undefined) this.raise('ACQ_INDEX_INVALID');
    else if (window.bin >= bins) this.raise('ACQ_BIN_INDEX_INVALID');
    else if (this.binsWrittenAt - window.start > BIN_QUEUE_DEPTH * BIN_WRITE_TIME) this.raise('ACQ_BINNING_FIFO_ERROR');
    else this.binsWrittenAt = max(this.binsWrittenAt, window.start) + BIN_WRITE_TIME;
  }
}
