// A time axis on which a 40 ns pulse and a 500 µs wait can both be seen: stretches where nothing changes are cut short.
import { displayUnit } from '../../common/units.js';
import { timeText } from '../../compiler/inspect/describe.js';
import { COLOURS, element, line, text, widthOf } from '../svg.js';

/** In nanoseconds. One that `varies` is never cut. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly varies: boolean;
}

/** A stretch is cut when it is this many times the typical one. */
const CUT_RATIO = 6;

export class TimeAxis {
  /** Every time at which something starts or ends. */
  private readonly times: number[];
  private readonly positions = [0];
  private readonly cuts: number[] = [];

  constructor(
    spans: readonly Span[],
    duration: number,
    readonly left: number,
    readonly right: number,
  ) {
    const edges = spans.flatMap(({ start, end }) => [start, end]);
    this.times = [...new Set([0, Math.max(1, duration), ...edges])].sort((a, b) => a - b);
    const varying = spans.filter((span) => span.varies);
    const lengths = (varying.length > 0 ? varying : spans).map(({ start, end }) => end - start).filter(Boolean);
    const typical = lengths.sort((a, b) => a - b)[Math.floor(lengths.length / 2)] ?? Infinity;
    this.times.slice(1).forEach((end, index) => {
      const start = this.times[index];
      const isCut = end - start > CUT_RATIO * typical && !varying.some((span) => span.start < end && span.end > start);
      if (isCut) this.cuts.push(index);
      this.positions.push(this.positions[index] + (isCut ? (varying.length > 0 ? 4 : 1) * typical : end - start));
    });
  }

  x(time: number): number {
    const { times, positions } = this;
    const index = Math.min(
      times.findLastIndex((edge) => edge <= time),
      times.length - 2,
    );
    const fraction = (time - times[index]) / (times[index + 1] - times[index]);
    const position = positions[index] + fraction * (positions[index + 1] - positions[index]);
    return this.left + (position / positions[positions.length - 1]) * (this.right - this.left);
  }

  /** The axis at `bottom`, with a tick wherever something starts or ends and there is room. */
  drawTicks(top: number, bottom: number): string[] {
    const { scale, label } = displayUnit(Math.min(this.times[this.times.length - 1] / 1e9, 1e-6), 's');
    const parts = [
      line(this.left, bottom, this.right, bottom, COLOURS.faint),
      text((this.left + this.right) / 2, bottom + 40, `Time (${label})`, { 'text-anchor': 'middle' }),
    ];
    let taken = -Infinity;
    for (const time of this.times) {
      const [x, words] = [this.x(time), `${Number((time / 1e9 / scale).toFixed(3))}`];
      if (x - widthOf(words, 11) / 2 < taken) continue;
      taken = x + widthOf(words, 11) / 2 + 2;
      parts.push(line(x, top, x, bottom, COLOURS.grid), line(x, bottom, x, bottom + 5, COLOURS.faint));
      parts.push(text(x, bottom + 19, words, { 'text-anchor': 'middle', 'font-size': 11 }));
    }
    return parts;
  }

  /** A gap through everything drawn before, under the true length of its stretch. */
  drawCuts(top: number, bottom: number): string[] {
    return this.cuts.flatMap((index) => {
      const [start, end] = this.times.slice(index, index + 2);
      const [x, words] = [this.x((start + end) / 2), timeText(end - start)];
      const hasRoom = this.x(end) - this.x(start) > widthOf(words, 10);
      return [
        element('rect', { x: x - 3, y: top, width: 6, height: bottom - top + 1, fill: 'white' }),
        ...[x - 3, x + 3].map((edge) => line(edge - 3, bottom + 6, edge + 3, bottom - 6, COLOURS.ink)),
        hasRoom ? text(x, top - 2, words, { 'text-anchor': 'middle', 'font-size': 11, fill: COLOURS.faint }) : '',
      ];
    });
  }
}
