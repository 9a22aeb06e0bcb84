// What a sequencer played, as a list of pulses before modulation.

import { memo } from '../../virtual/physics/memo.js';
import type { Playback, Trigger, Update } from '../interpreter/playback.js';

const { abs, atan2, hypot, max, min, round, PI } = Math;

/** In turns: far above rounding, and far below anything that a qubit could show. */
const PHASE_TOLERANCE = 1e-6;

export interface Shape {
  readonly shape: 'samples';
  readonly i: readonly number[];
  readonly q: readonly number[];
}

/** The NCO at one time: Hz and turns. */
export type Carrier = Pick<Update, 'time' | 'frequency' | 'phase'>;

export interface Tone extends Carrier {
  duration: number;
  /** Flat when there is none. Equal shapes are one object, which lets the chip reuse its propagators. */
  readonly shape?: Shape;
  readonly amplitude: number;
  /** Of the envelope, in radians. */
  readonly angle: number;
  readonly because?: readonly Trigger[];
}

/** The same phase in [−½, ½] turns. */
export const wrapped = (turns: number): number => turns - round(turns);

export const isWholeTurns = (turns: number): boolean => abs(wrapped(turns)) < PHASE_TOLERANCE;

export function phaseAt({ time, frequency, phase }: Carrier, later: number): number {
  return wrapped(phase + ((later - time) * frequency) / 1e9);
}

const isOneCarrier = (a: Carrier, b: Carrier): boolean =>
  a.frequency === b.frequency && isWholeTurns(phaseAt(a, b.time) - b.phase);

/** An acquisition in the middle of a pulse updates the parameters and changes nothing. */
function continues(a: Update, b: Update): boolean {
  return (
    a.waveStart === b.waveStart &&
    a.gainI === b.gainI &&
    a.gainQ === b.gainQ &&
    a.offsetI === b.offsetI &&
    a.offsetQ === b.offsetQ &&
    a.markers === b.markers &&
    isOneCarrier(a, b)
  );
}

type Samples = readonly number[];
type Piece = Shape | { readonly shape: 'flat'; readonly i: number; readonly q: number };

export class ToneReader {
  private readonly pieces = new Map<Samples, Map<Samples, Map<string, Piece>>>();

  /** `switchMask` is the marker that lets the signal out of the module. */
  constructor(private readonly switchMask: number) {}

  read({ updates, end }: Playback): Tone[] {
    const tones: Tone[] = [];
    for (let first = 0, next = 1; first < updates.length; first = next++) {
      const update = updates[first];
      while (next < updates.length && continues(update, updates[next])) next++;
      if (!(update.markers & this.switchMask)) continue;
      const until = next < updates.length ? updates[next].time : end;
      const waveEnd = min(until, max(update.time, update.waveStart + max(update.waveI.length, update.waveQ.length)));
      if (waveEnd > update.time) this.addWave(tones, update, waveEnd);
      if (until > waveEnd) addFlat(tones, update, waveEnd, until, update.offsetI, update.offsetQ);
    }
    return tones;
  }

  private addWave(tones: Tone[], update: Update, until: number): void {
    const { time, frequency, phase, because, gainI, gainQ, offsetI, offsetQ } = update;
    const amplitude = offsetI || offsetQ ? 1 : abs(gainI) >= abs(gainQ) ? gainI : gainQ;
    if (amplitude === 0) return;
    const piece = this.pieceOf(update, until - time, gainI / amplitude, gainQ / amplitude);
    if (piece.shape === 'flat') addFlat(tones, update, time, until, amplitude * piece.i, amplitude * piece.q);
    else
      tones.push({
        time,
        frequency,
        phase,
        duration: until - time,
        shape: piece,
        amplitude: abs(amplitude),
        angle: amplitude < 0 ? PI : 0,
        because,
      });
  }

  private pieceOf(
    { time, waveStart, waveI, waveQ, offsetI, offsetQ }: Update,
    length: number,
    gainI: number,
    gainQ: number,
  ): Piece {
    const from = time - waveStart;
    const known = memo(
      memo(this.pieces, waveI, () => new Map()),
      waveQ,
      () => new Map<string, Piece>(),
    );
    return memo(known, `${from} ${length} ${gainI} ${gainQ} ${offsetI} ${offsetQ}`, (): Piece => {
      const i = Array.from({ length }, (_, t) => offsetI + gainI * (waveI[from + t] ?? 0));
      const q = Array.from({ length }, (_, t) => offsetQ + gainQ * (waveQ[from + t] ?? 0));
      const isFlat = i.every((sample, t) => sample === i[0] && q[t] === q[0]);
      return isFlat ? { shape: 'flat', i: i[0], q: q[0] } : { shape: 'samples', i, q };
    });
  }
}

/** A long square pulse is played as an offset and then a short waveform, and is joined again here. */
function addFlat(tones: Tone[], update: Update, time: number, until: number, i: number, q: number): void {
  if (i === 0 && q === 0) return;
  const { frequency, because } = update;
  const tone = {
    time,
    frequency,
    phase: phaseAt(update, time),
    duration: until - time,
    shape: undefined,
    amplitude: hypot(i, q),
    angle: atan2(q, i),
    because,
  };
  const last = tones.at(-1);
  const isJoined =
    last &&
    !last.shape &&
    last.time + last.duration === time &&
    last.amplitude === tone.amplitude &&
    last.angle === tone.angle &&
    !last.because === !because &&
    isOneCarrier(last, tone);
  if (isJoined) last.duration += tone.duration;
  else tones.push(tone);
}
