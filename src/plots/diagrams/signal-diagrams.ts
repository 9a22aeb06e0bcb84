// Sampled signals on linear axes: modulated waveforms, and spectra.
import { range } from '../../common/numbers.js';
import { displayUnit, formatQuantity } from '../../common/units.js';
import { frequencyText } from '../../compiler/inspect/describe.js';
import { choosePoint } from '../../compiler/inspect/point.js';
import type { Spectrum } from '../../compiler/inspect/spectrum.js';
import { modulatedWaveforms, type WaveformChoice } from '../../compiler/inspect/waveforms.js';
import type { Program } from '../../compiler/program.js';
import {
  COLOURS,
  element,
  extremes,
  HEADER_HEIGHT,
  line,
  type Position,
  polyline,
  shortened,
  svgDocument,
  text,
} from './svg.js';

const [WIDTH, LEFT, RIGHT] = [960, 76, 930];
const DECIBELS_SHOWN = 100;

type Interval = readonly [low: number, high: number];

interface Panel {
  readonly top: number;
  readonly height: number;
  readonly x: Interval;
  readonly y: Interval;
  readonly yLabel: string;
  /** Each is evenly spaced over `x`, and is given with its colour. */
  readonly curves: readonly (readonly [ArrayLike<number>, string])[];
}

function ticks([low, high]: Interval, most: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * ([1, 2, 5].find((multiple) => multiple * decade * most >= high - low) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1).map((index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}

function drawPanel({ top, height, x, y, yLabel, curves }: Panel): string[] {
  const bottom = top + height;
  const across = (value: number): number => LEFT + ((value - x[0]) / (x[1] - x[0])) * (RIGHT - LEFT);
  const up = (value: number): number => bottom - (Math.max(0, value - y[0]) / (y[1] - y[0])) * height;
  const positions = (values: ArrayLike<number>): Position[] =>
    extremes(values, RIGHT - LEFT).map((index) => [LEFT + (index / values.length) * (RIGHT - LEFT), up(values[index])]);
  return [
    ...ticks(x, 10).flatMap((tick) => [
      line(across(tick), top, across(tick), bottom, COLOURS.grid),
      text(across(tick), bottom + 16, `${tick}`, { 'text-anchor': 'middle' }),
    ]),
    ...ticks(y, 6).flatMap((tick) => [
      line(LEFT, up(tick), RIGHT, up(tick), COLOURS.grid),
      text(LEFT - 6, up(tick) + 4, `${tick}`, { 'text-anchor': 'end' }),
    ]),
    ...curves.map(([values, colour]) => polyline(positions(values), colour, { 'stroke-width': 1.2 })),
    element('rect', { x: LEFT, y: top, width: RIGHT - LEFT, height, fill: 'none', stroke: COLOURS.faint }),
    text(0, 0, yLabel, { 'text-anchor': 'middle', transform: `translate(26 ${top + height / 2}) rotate(-90)` }),
  ];
}

const axisTitle = (y: number, words: string): string => text((LEFT + RIGHT) / 2, y, words, { 'text-anchor': 'middle' });
const peakOf = (values: Float64Array): number => values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);

/** I and Q of each line at one point, modulated at its intermediate frequency, as SVG. */
export function waveformDiagram(program: Program, choice: WaveformChoice = {}): string {
  const pitch = 176;
  const waveforms = modulatedWaveforms(program, choice);
  const start = waveforms[0]?.start ?? 0;
  const end = start + (waveforms[0]?.i.length || 1) / 1e9;
  const { scale, label } = displayUnit(end, 's');
  const panels = waveforms.flatMap(({ port, clock, localOscillator, i, q }, index) => {
    const top = HEADER_HEIGHT + 20 + index * pitch;
    const peak = 1.15 * (Math.max(peakOf(i), peakOf(q)) || 1);
    const mixing = localOscillator === 0 ? 'no LO' : `LO ${frequencyText(localOscillator)}`;
    const curves = [
      [q, COLOURS.q],
      [i, COLOURS.i],
    ] as const;
    return [
      text(LEFT, top - 7, `${shortened(port)} · ${shortened(clock)} · ${mixing}`, { 'font-weight': 'bold' }),
      ...drawPanel({
        top,
        height: 128,
        x: [start / scale, end / scale],
        y: [-peak, peak],
        yLabel: 'Amplitude',
        curves,
      }),
    ];
  });
  const height = HEADER_HEIGHT + waveforms.length * pitch + 24;
  const notes = ['Modulated waveforms, in fractions of full scale', choosePoint(program, choice).caption];
  return svgDocument({ title: program.name, notes, legend: { I: COLOURS.i, Q: COLOURS.q }, width: WIDTH, height }, [
    ...panels,
    axisTitle(height - 14, waveforms.length > 0 ? `Time (${label})` : 'Nothing is played'),
  ]);
}

/** A spectrum in decibels, with its highest peak named, as SVG. */
export function spectrumDiagram({ frequencies, amplitudes }: Spectrum, title = 'Spectrum'): string {
  const peak = peakOf(amplitudes);
  const ceiling = 10 * Math.ceil(2 * Math.log10(peak || 1) + 0.3);
  const { scale, label } = displayUnit(frequencies[0], 'Hz');
  const panel = drawPanel({
    top: HEADER_HEIGHT,
    height: 320,
    x: [frequencies[0] / scale, -frequencies[0] / scale],
    y: [ceiling - DECIBELS_SHOWN, ceiling],
    yLabel: 'Amplitude (dB re 1)',
    curves: [[amplitudes.map((amplitude) => 20 * Math.log10(amplitude)), COLOURS.i]],
  });
  const where = formatQuantity(frequencies[amplitudes.indexOf(peak)], 'Hz');
  const notes = [peak > 0 ? `Peak of ${formatQuantity(peak, 'none', 3)} at ${where}` : 'No signal', 'Hann window'];
  const height = HEADER_HEIGHT + 372;
  return svgDocument({ title, notes, width: WIDTH, height }, [
    ...panel,
    axisTitle(height - 14, `Frequency (${label})`),
  ]);
}
