// From a backend's answer, a reading for each acquisition, to data by channel.
import { mean } from '../../common/numbers.js';
import type { ChannelData, JobData } from '../../compiler/slice.js';
import { at } from '../../compiler/swept.js';
import { readingLength, type Source } from './expand.js';
import type { Point, Reading, Result } from './protocol.js';

function problemWithReading(reading: Reading, length: number | undefined): string | undefined {
  const describe = (count: number | undefined): string => (count === undefined ? 'one number' : `a list of ${count}`);
  for (const part of ['i', 'q'] as const) {
    const numbers = reading[part];
    const got = typeof numbers === 'number' ? undefined : numbers.length;
    if (got !== length) return `.${part}: expected ${describe(length)}, got ${describe(got)}`;
  }
  return undefined;
}

/** Why `data` is no answer to these points, if it is none. */
export function problemWithData(data: Result['data'], points: readonly Point[], shots: number): string | undefined {
  if (data.length !== points.length) return `data: expected ${points.length} points, got ${data.length}`;
  for (const [point, { acquisitions }] of points.entries()) {
    if (data[point].length !== acquisitions.length) {
      return `data[${point}]: expected ${acquisitions.length} readings, one an acquisition, got ${data[point].length}`;
    }
    for (const [index, acquisition] of acquisitions.entries()) {
      const problem = problemWithReading(data[point][index], readingLength(acquisition, shots));
      if (problem) return `data[${point}][${index}]${problem} (its mode is "${acquisition.mode}")`;
    }
  }
  return undefined;
}

type Bins = { readonly i: readonly number[]; readonly q: readonly number[] };

function binsOf({ action, point }: Source, reading: Reading): Bins {
  const [i, q] = [reading.i, reading.q].map((part) => (typeof part === 'number' ? [part] : part));
  if (action.protocol !== 'thresholded') return { i, q };
  const [rotation, threshold] = [at(action.rotation ?? 0, point), at(action.threshold ?? 0, point)];
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  const states = i.map((real, shot) => Number(real * cos + q[shot] * sin >= threshold));
  const kept = action.binMode === 'append' ? states : [mean(states)];
  return { i: kept, q: kept.map(() => 0) };
}

/** Gathers the readings of a program's jobs, in the order that they were played. */
export class ReadingCollector {
  private readonly channels = new Map<string, { rows: number; readings: Bins[] }>();

  constructor(private readonly shots: number) {}

  add(sources: readonly (readonly Source[])[], data: Result['data']): void {
    sources.forEach((ofPoint, point) => {
      ofPoint.forEach((source, index) => {
        const { channel, binMode } = source.action;
        if (channel === null) return;
        const known = this.channels.get(channel) ?? { rows: binMode === 'append' ? this.shots : 1, readings: [] };
        known.readings.push(binsOf(source, data[point][index]));
        this.channels.set(channel, known);
      });
    });
  }

  toJobData(): JobData {
    const channels = [...this.channels].map(([channel, { rows, readings }]): [string, ChannelData] => {
      const length = readings.reduce((total, { i }) => total + i.length, 0);
      const whole = { i: new Float64Array(length), q: new Float64Array(length) };
      let filled = 0;
      for (let row = 0; row < rows; row++) {
        for (const { i, q } of readings) {
          const width = i.length / rows;
          for (let bin = row * width; bin < (row + 1) * width; bin++, filled++) {
            whole.i[filled] = i[bin];
            whole.q[filled] = q[bin];
          }
        }
      }
      return [channel, whole];
    });
    return Object.fromEntries(channels);
  }
}
