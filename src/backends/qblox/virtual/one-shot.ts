// The chip simulates one shot's pulses for all the shots. These checks make sure that it may.
import { InstrumentError } from '../../../common/errors.js';
import type { Playback, Window } from '../interpreter/playback.js';
import { isWholeTurns, phaseAt, type Tone } from './tones.js';

export function unplayable(name: string, problem: string): InstrumentError {
  return new InstrumentError(`${name}: ${problem}, which the virtual cluster cannot simulate`, { retryable: false });
}

/** The first shot of one sequencer. */
export interface Shot {
  readonly start: number;
  readonly period: number;
  readonly tones: readonly Tone[];
  readonly windows: readonly Window[];
  /** For each window, how far its bin moves from one shot to the next. */
  readonly strides: readonly number[];
  /** For each shot that was interpreted, how far the NCO's phase is ahead of the first, in turns. Empty if silent. */
  readonly advances: readonly number[];
}

function isSameTone(first: Tone, later: Tone, delay: number, advance: number): boolean {
  return (
    later.time === first.time + delay &&
    later.duration === first.duration &&
    later.shape === first.shape &&
    later.amplitude === first.amplitude &&
    later.angle === first.angle &&
    later.frequency === first.frequency &&
    isWholeTurns(later.phase - first.phase - advance) &&
    later.because?.length === first.because?.length &&
    (first.because?.every(
      ({ time, sender }, k) => later.because?.[k].time === time + delay && later.because[k].sender === sender,
    ) ??
      true)
  );
}

function isSameWindow(first: Window, later: Window, delay: number, step: number): boolean {
  return (
    later.start === first.start + delay &&
    later.duration === first.duration &&
    later.acquisition === first.acquisition &&
    later.bin === first.bin + step &&
    later.weights?.i === first.weights?.i &&
    later.weights?.q === first.weights?.q
  );
}

/** A tone that never stops is cut where each shot ends. */
function cutAt(tones: readonly Tone[], ends: readonly number[]): Tone[] {
  let next = 0;
  return tones.flatMap((tone) => {
    while (ends[next] <= tone.time) next++;
    if (tone.shape || !(ends[next] < tone.time + tone.duration)) return [tone];
    const edges = [
      tone.time,
      ...ends.slice(next).filter((end) => end < tone.time + tone.duration),
      tone.time + tone.duration,
    ];
    return edges
      .slice(1)
      .map((end, k) => ({ ...tone, time: edges[k], duration: end - edges[k], phase: phaseAt(tone, edges[k]) }));
  });
}

/** Throws unless each shot that was interpreted is the first again, but for its bins and one overall phase. */
export function firstShotOf(name: string, playback: Playback, played: readonly Tone[], shots: number): Shot {
  const { windows, shotEnds, end } = playback;
  if (shots === 1)
    return { start: 0, period: end, tones: played, windows, strides: windows.map(() => 0), advances: [] };
  if (shotEnds.length < 2) throw unplayable(name, `its last loop does not count the ${shots} shots`);
  const period = shotEnds[1] - shotEnds[0];
  const start = shotEnds[0] - period;
  // A constant offset may run on before the first shot and after the last.
  const tones = cutAt(played, [start, ...shotEnds]).filter(
    ({ time, shape }) => shape || (time >= start && time < (shotEnds.at(-1) as number)),
  );
  const [toneCount, windowCount] = [tones.length / shotEnds.length, windows.length / shotEnds.length];
  if (Number.isInteger(toneCount) && Number.isInteger(windowCount)) {
    const advances = toneCount ? shotEnds.map((_, shot) => tones[shot * toneCount].phase - tones[0].phase) : [];
    const strides = windows.slice(0, windowCount).map(({ bin }, k) => windows[windowCount + k].bin - bin);
    const repeats =
      shotEnds.every((time, shot) => time === shotEnds[0] + shot * period) &&
      tones.every((tone, k) => {
        const shot = Math.floor(k / toneCount);
        return isSameTone(tones[k % toneCount], tone, shot * period, advances[shot]);
      }) &&
      windows.every((window, k) => {
        const shot = Math.floor(k / windowCount);
        return isSameWindow(windows[k % windowCount], window, shot * period, shot * strides[k % windowCount]);
      });
    if (repeats)
      return {
        start,
        period,
        tones: tones.slice(0, toneCount),
        windows: windows.slice(0, windowCount),
        strides,
        advances,
      };
  }
  throw unplayable(name, 'later shots differ from the first');
}

/** Throws unless a trigger only adds the pulses that are conditional on it, and moves nothing else. */
export function checkBranches(name: string, triggered: Shot, quiet: Shot): void {
  const always = triggered.tones.filter(({ because }) => !because);
  const isAlike =
    triggered.period === quiet.period &&
    always.length === quiet.tones.length &&
    always.every((tone, k) => isSameTone(tone, quiet.tones[k], 0, 0)) &&
    triggered.windows.length === quiet.windows.length &&
    triggered.windows.every((window, k) => isSameWindow(window, quiet.windows[k], 0, 0));
  if (!isAlike) throw unplayable(name, 'a condition changes what is played outside it');
}
