// Sampled signals on linear axes: modulated waveforms, and spectra.
import { formatQuantity } from '../../common/units.js';
import { frequencyText } from '../../compiler/inspect/describe.js';
import { choosePoint } from '../../compiler/inspect/point.js';
import type { Spectrum } from '../../compiler/inspect/spectrum.js';
import { modulatedWaveforms, type WaveformChoice } from '../../compiler/inspect/waveforms.js';
import type { Program } from '../../compiler/program.js';
import { drawFrame, drawGrid, drawTicksBelow, drawTitleBelow } from '../panel.js';
import type { PlotAxis } from '../plot.js';
import { type Interval, type Scale, scaleOf } from '../scale.js';
import {
  COLOURS,
  extremes,
  HEADER_HEIGHT,
  IQ_KEYS,
  type Position,
  polyline,
  shortened,
  svgDocument,
  text,
} from '../svg.js';

const [WIDTH, LEFT, RIGHT] = [960, 76, 930];
const DECIBELS_SHOWN = 100;

/** Each is evenly spaced along x, and is given with its colour. */
type Curves = readonly (readonly [ArrayLike<number>, string])[];

function drawPanel(x: Scale, y: Scale, curves: Curves): string[] {
  const positions = (values: ArrayLike<number>): Position[] =>
    extremes(values, RIGHT - LEFT).map((index) => [
      LEFT + (index / values.length) * (RIGHT - LEFT),
      y.place(Math.max(values[index], y.interval[0])),
    ]);
  return [
    ...drawGrid(x, y),
    ...curves.map(([values, colour]) => polyline(positions(values), colour, { 'stroke-width': 1.2 })),
    ...drawFrame(x, y),
    ...drawTicksBelow(x, y),
  ];
}

const across = (axis: PlotAxis, interval: Interval): Scale => scaleOf(axis, interval, [LEFT, RIGHT], 10);
const upwards = (label: string, interval: Interval, top: number, height: number): Scale =>
  scaleOf({ label, unit: 'none' }, interval, [top + height, top], 6);
const peakOf = (values: Float64Array): number => values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);

/** I and Q of each line at one point, modulated at its intermediate frequency, as SVG. */
export function waveformDiagram(program: Program, choice: WaveformChoice = {}): string {
  const pitch = 176;
  const waveforms = modulatedWaveforms(program, choice);
  const start = waveforms[0]?.start ?? 0;
  const end = start + (waveforms[0]?.i.length || 1) / 1e9;
  const x = across({ label: 'Time', unit: 's' }, [start, end]);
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
      ...drawPanel(x, upwards('Amplitude', [-peak, peak], top, 128), curves),
    ];
  });
  const height = HEADER_HEIGHT + waveforms.length * pitch + 24;
  const notes = ['Modulated waveforms, in fractions of full scale', choosePoint(program, choice).caption];
  return svgDocument({ title: program.name, notes, legend: IQ_KEYS, width: WIDTH, height }, [
    ...panels,
    drawTitleBelow(waveforms.length > 0 ? x : { ...x, title: 'Nothing is played' }, height - 14),
  ]);
}

/** A spectrum in decibels, with its highest peak named, as SVG. */
export function spectrumDiagram({ frequencies, amplitudes }: Spectrum, title = 'Spectrum'): string {
  const peak = peakOf(amplitudes);
  const ceiling = 10 * Math.ceil(2 * Math.log10(peak || 1) + 0.3);
  const x = across({ label: 'Frequency', unit: 'Hz' }, [frequencies[0], -frequencies[0]]);
  const y = upwards('Amplitude (dB re 1)', [ceiling - DECIBELS_SHOWN, ceiling], HEADER_HEIGHT, 320);
  const panel = drawPanel(x, y, [[amplitudes.map((amplitude) => 20 * Math.log10(amplitude)), COLOURS.i]]);
  const where = formatQuantity(frequencies[amplitudes.indexOf(peak)], 'Hz');
  const notes = [peak > 0 ? `Peak of ${formatQuantity(peak, 'none', 3)} at ${where}` : 'No signal', 'Hann window'];
  const height = HEADER_HEIGHT + 372;
  return svgDocument({ title, notes, width: WIDTH, height }, [...panel, drawTitleBelow(x, height - 14)]);
}
