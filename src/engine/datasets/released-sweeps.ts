// How the built-in experiments laid out their bins in store format 2, and where in a fit's stored plots and options
// each sweep's values are found. It describes old data, so it never follows a change to an experiment.
import type { Entry } from '../../calibration/calibration-set.js';
import { linspace, range, sum } from '../../common/numbers.js';
import type { JobData } from '../../compiler/slice.js';
import { binCount, type DatasetSection, type Labels, type ScanAxis } from '../../datasets/dataset.js';
import type { TargetValues } from '../../experiments/target-values.js';
import type { Plot } from '../../plots/plot.js';
import { allXy } from '../../schedule/library/time-domain.js';

const { PI } = Math;

/** Those of any experiment that bear on its sweep. */
interface Options {
  readonly centre?: number;
  readonly span: number;
  readonly points: number;
  readonly sequences: number;
  readonly delays?: readonly number[];
  readonly amplitudes?: readonly number[];
  readonly candidates?: readonly { readonly frequency: number; readonly linewidth: number }[];
}

export interface ReleasedFit {
  readonly options: Readonly<Record<string, unknown>>;
  readonly values: TargetValues;
  readonly plots: readonly Plot[];
  /** What the step wrote for the target in the end. */
  readonly written: Readonly<Record<string, Entry>>;
  readonly data: JobData;
  readonly shots: number;
}

interface Evidence extends Pick<ReleasedFit, 'values' | 'written'> {
  readonly options: Options;
  /** In one shot of one channel. */
  readonly bins: number;
  /** The x of a plot's points in rising order, or of its first series of points alone as they are. */
  plotted(plot?: number): number[];
  series(plot?: number): number[];
}

type Section = Omit<DatasetSection, 'bins'>;
type Rule = (evidence: Evidence) => Section[];

const axis = (name: string, unit: string, values: readonly number[]): ScanAxis => ({
  coordinates: [{ name, unit, values }],
});
const zipped = (...axes: ScanAxis[]): ScanAxis => ({ coordinates: axes.flatMap(({ coordinates }) => coordinates) });
const section = (...axes: ScanAxis[]): Section => ({ axes });
const around = (centre: number, span: number, points: number): number[] =>
  linspace(centre - span / 2, centre + span / 2, points);
const rising = (numbers: readonly number[]): number[] => numbers.toSorted((a, b) => a - b);

const STATES = axis('prepared_state', 'none', [0, 1]);
const ENDINGS = axis('ending', 'rad', [0, PI]);
const TURNS = axis('turn', 'rad', [-PI / 2, 0, PI / 2, PI]);
const BASES = zipped(axis('tilt', 'rad', [-PI / 2, PI / 2, 0]), axis('azimuth', 'rad', [PI / 2, 0, 0]));
const REFERENCES = { name: 'references', axes: [axis('prepared', 'rad', [0, PI, 0, PI, 0, PI, 0, PI])] };

const resonance = ({ values }: Evidence): number =>
  values.number(values.has('resonator_frequencies') ? 'resonator_frequencies' : 'readout_frequencies');

/** A plot has its delays in order, and a lab's own list may not. */
function delays({ options, plotted }: Evidence): number[] {
  const [played, asked] = [plotted(), rising(options.delays ?? [])];
  return options.delays?.map((delay) => played[asked.indexOf(delay)]) ?? played;
}

function upAndDown({ options, bins }: Evidence, expected: number): Section[] {
  const up = around(options.centre ?? expected, options.span, bins / 2);
  return [up, up.toReversed()].map((frequencies) => section(axis('frequency', 'Hz', frequencies)));
}

function quadratures({ options, values, series }: Evidence): Section {
  const [centre, pulse] = [
    options.centre ?? values.number('xy_pulse_frequencies'),
    values.number('xy_pulse_durations'),
  ];
  const each = (value: (step: number, quarters: number) => number): number[] =>
    series().flatMap((step) => [-1.5, -0.5, 0.5, 1.5].map((quarters) => value(step, quarters)));
  const [waits, drives] = [each((step) => step - pulse), each((step, by) => Math.round(centre - by / (4 * step)))];
  return section(zipped(axis('delay', 's', waits), axis('xy_pulse_frequencies', 'Hz', drives)));
}

const twoSettings =
  (variable: string, reach: (centre: number) => number): Rule =>
  ({ options, values, plotted }) => {
    const centre = options.centre ?? values.number(variable);
    const settings = [centre - reach(centre), centre + reach(centre)];
    return [section(axis(variable, 'none', settings), axis('count', 'none', [...new Set(plotted())]), TURNS)];
  };

const refocused: Rule = (evidence) => [section(axis('delay', 's', delays(evidence)), ENDINGS)];
const sequence = (depth: number): Section => section(zipped(axis('depth', 'none', [depth, depth]), ENDINGS));
const tomography = (steps: ScanAxis): Section[] => [
  section(axis('prepared', 'rad', [0, PI]), steps, BASES),
  REFERENCES,
];

/** These kept every shot. */
const SINGLE_SHOTS: Readonly<Record<string, Rule>> = {
  'iq-distribution': () => [section(STATES)],
  'readout-check': () => [section(STATES)],
  'readout-amplitude': ({ series }) => [section(axis('setting', 'none', series()), STATES)],
  'readout-frequency': ({ series }) => [section(axis('setting', 'Hz', series()), STATES)],
};

const RULES: Readonly<Record<string, Rule>> = {
  ...SINGLE_SHOTS,
  'time-of-flight': () => [section()],
  'resonator-spectroscopy'(evidence) {
    const { centre = resonance(evidence), span, candidates } = evidence.options;
    const zooms = candidates?.map(({ frequency, linewidth }) => around(frequency, 8 * linewidth, 81));
    const scans = zooms?.flatMap((zoom) => [zoom, zoom]) ?? [around(centre, span, evidence.bins)];
    return scans.map((frequencies) => section(axis('readout_frequencies', 'Hz', frequencies)));
  },
  'punch-out'(evidence) {
    const { amplitudes = evidence.series(), span, points } = evidence.options;
    const frequencies = around(resonance(evidence), span, points);
    return [section(axis('amplitude', 'none', amplitudes), axis('readout_frequencies', 'Hz', frequencies))];
  },
  'dispersive-shift'(evidence) {
    const { span = 9 * evidence.values.number('resonator_linewidths'), points } = evidence.options;
    return [section(STATES, axis('frequency', 'Hz', around(resonance(evidence), span, points)))];
  },
  'qubit-spectroscopy': (evidence) => upAndDown(evidence, evidence.values.number('xy_pulse_frequencies')),
  'ef-spectroscopy': (evidence) =>
    upAndDown(evidence, evidence.values.number('xy_pulse_frequencies') + evidence.values.number('anharmonicities')),
  rabi: ({ plotted }) => [section(axis('x180_pulse_amplitudes', 'none', plotted()))],
  ramsey: (evidence) => [quadratures(evidence)],
  drag: twoSettings('drag_coefficients', () => 0.06),
  'error-amplification': twoSettings('x180_pulse_amplitudes', (amplitude) => 0.025 * amplitude),
  'x90-amplification': twoSettings('x90_amplitude_ratios', () => 0.015),
  'gate-check': (evidence) => [
    quadratures(evidence),
    ...[1, 2, 3].map((plot) => section(axis('count', 'none', evidence.series(plot)), TURNS)),
  ],
  allxy() {
    const [{ parameters }] = allXy({ qubit: 'q' }).sections[0].sweep ?? [];
    return [section(zipped(...Object.entries(parameters).map(([name, angles]) => axis(name, 'rad', angles))))];
  },
  t1: (evidence) => [section(axis('delay', 's', delays(evidence)))],
  't2-star'(evidence) {
    const times = delays(evidence);
    const period = (5 * Math.max(...times)) / (times.length - 1);
    const phases = times.map((delay) => (2 * PI * delay) / period);
    return [section(zipped(axis('delay', 's', times), axis('phase', 'rad', phases)))];
  },
  echo: refocused,
  'dynamical-decoupling': refocused,
  'randomized-benchmarking'({ options: { sequences }, plotted }) {
    const depths = plotted().filter((_, point) => point % sequences === 0);
    return range(sequences).flatMap(() => depths.map(sequence));
  },
  zz: ({ series }) => [
    section(axis('delay', 's', series()), axis('ending', 'rad', [0, -PI / 2, PI, PI / 2])),
    REFERENCES,
  ],
  'cross-resonance'({ written, series }) {
    const durations = series().map((area) => area + Number(written.cr_rise_times?.value));
    return tomography(axis('cr_pulse_durations', 's', durations));
  },
  'zx90-amplification': ({ series }) => tomography(axis('count', 'none', series())),
  // Its plot has the earlier rounds' points first.
  'zx90-benchmarking': ({ options, series }) => [
    ...series()
      .slice(-4 * options.sequences)
      .flatMap((depth) => ['reference', 'interleaved'].map((name) => ({ name, ...sequence(depth) }))),
    REFERENCES,
  ],
};

/** The trial values that followed a fit: today's analysis gives them nearly, and its plot gives a frequency exactly. */
export function releasedTrials(
  experiment: string,
  { values, plots }: Pick<ReleasedFit, 'values' | 'plots'>,
  today: Labels['overlay'],
): Labels['overlay'] {
  const line = plots[0]?.series.find(({ style }) => style === 'line');
  if (experiment !== 'gate-check' || !line || !Object.hasOwn(today, 'xy_pulse_frequencies')) return today;
  return { ...today, xy_pulse_frequencies: values.number('xy_pulse_frequencies') + line.y[0] / line.x[0] / (2 * PI) };
}

/** Nothing, unless the sweeps that are found account for every bin. A plot may have left points out. */
export function releasedLayout(
  experiment: string,
  { options, values, plots, written, data, shots }: ReleasedFit,
): Pick<Labels, 'channels' | 'sections'> | undefined {
  const { qubits } = values;
  if (!Object.hasOwn(RULES, experiment) || !qubits.every((qubit) => Object.hasOwn(data, qubit))) return undefined;
  const binMode = Object.hasOwn(SINGLE_SHOTS, experiment) ? 'append' : 'average';
  const protocol = experiment === 'time-of-flight' ? 'trace' : 'integrated';
  const bins = data[qubits[0]].i.length / (binMode === 'append' ? shots : 1);
  const pointsOf = (plot: number) => plots[plot]?.series.filter(({ style }) => style === 'points') ?? [];
  const sections = RULES[experiment]({
    options: options as unknown as Options,
    values,
    written,
    bins,
    plotted: (plot = 0) => rising(pointsOf(plot).flatMap(({ x }) => x)),
    series: (plot = 0) => [...(pointsOf(plot)[0]?.x ?? [])],
  }).map((own) => ({ ...own, bins: qubits.map(() => (protocol === 'trace' ? bins : 1)) }));
  const swept = sections.flatMap(({ axes }) => axes.flatMap(({ coordinates }) => coordinates));
  const isWhole =
    sum(sections.map((own) => binCount(own, 0))) === bins && swept.every((own) => own.values.every(Number.isFinite));
  return isWhole ? { channels: qubits.map((name) => ({ name, protocol, binMode })), sections } : undefined;
}
