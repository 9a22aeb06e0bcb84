// The sequencers of one output are summed before its DAC, and the sum must not clip.
import { pointCount } from '../../../compiler/program.js';
import { at, valuesOf } from '../../../compiler/swept.js';
import { channelPath } from '../hardware/hardware.js';
import { checkFullScale } from './limits.js';
import {
  forEachLeaf,
  isSwept,
  type Leaf,
  lengthAt,
  occurrences,
  only,
  type RoutedProgram,
  type Track,
  waveAt,
} from './routed-program.js';

const { abs, hypot, max, SQRT1_2 } = Math;

/** The most that I and Q can give on either path of the output. */
function reach({ isModulated }: Track, i: number, q: number): number {
  return isModulated ? SQRT1_2 * hypot(i, q) : max(abs(i), abs(q));
}

function peakAt(track: Track, leaf: Leaf, point: number): number {
  if (leaf.kind === 'level' || leaf.kind === 'offset') return reach(track, at(leaf.i, point), at(leaf.q, point));
  if (leaf.kind !== 'play') return 0;
  const [gainI, gainQ] = track.route.options.awgGain;
  const gain = max(abs(gainI * at(leaf.i, point)), abs(gainQ * at(leaf.q, point)));
  return reach(track, gain * waveAt(leaf, point).peak, 0);
}

function highestPeak(track: Track, ...kinds: Leaf['kind'][]): number {
  let peak = 0;
  for (const { events } of track.parts) {
    forEachLeaf(events, (leaf) => {
      if (!kinds.includes(leaf.kind) || !('i' in leaf)) return;
      const points = max(valuesOf(leaf.i).length, valuesOf(leaf.q).length, 'waves' in leaf ? leaf.waves.length : 1);
      for (let point = 0; point < points; point++) peak = max(peak, peakAt(track, leaf, point));
    });
  }
  return peak;
}

function highestSum(tracks: readonly Track[], segment: number, points: number): number {
  const pulses = tracks.map((track) => only(track.parts[segment].events, 'play', 'level'));
  let most = 0;
  for (let point = 0; point < (pulses.some(isSwept) ? points : 1); point++) {
    const changes = tracks.flatMap((track, index) =>
      occurrences(pulses[index], point, track.name).flatMap(({ leaf, time }) => {
        const [start, length, peak] = [time + track.delay, lengthAt(leaf, point), peakAt(track, leaf, point)];
        return length ? [[start, peak] as const, [start + length, -peak] as const] : [];
      }),
    );
    let total = 0;
    for (const [, change] of changes.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
      total += change;
      most = max(most, total);
    }
  }
  return most;
}

export function checkHeadroom(routed: RoutedProgram): RoutedProgram {
  const byOutput = new Map<string, Track[]>();
  for (const track of routed.tracks) {
    const output = track.route.output && channelPath(track.route.output);
    if (output) byOutput.set(output, [...(byOutput.get(output) ?? []), track]);
  }
  for (const [output, tracks] of byOutput) {
    if (tracks.length === 1) continue;
    const total = (peakOf: (track: Track) => number): number => tracks.reduce((sum, track) => sum + peakOf(track), 0);
    const floor = total((track) => highestPeak(track, 'offset') + reach(track, ...track.route.options.awgOffset));
    if (floor + total((track) => highestPeak(track, 'play', 'level')) <= 1) continue;
    const where = `${output} (the sum of ${tracks.map(({ name }) => name).join(', ')})`;
    for (const [index, segment] of routed.program.segments.entries()) {
      checkFullScale(where, floor + highestSum(tracks, index, pointCount(segment)));
    }
  }
  return routed;
}
