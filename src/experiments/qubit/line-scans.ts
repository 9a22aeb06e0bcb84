// The scans of pulsed spectroscopy. The probe is a Gaussian of about π whose length matches its bandwidth to the step,
// so no line can fall between points.

import { z } from 'zod';
import { type Complex, clamp, geomspace, linspace, mean, range, sum } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';
import type { IqPoints, Readings } from '../../datasets/readings.js';
import { pick, rowsByValue } from '../../datasets/rows.js';
import { centreOf } from '../../datasets/signal.js';
import { type Baseline, findHumps, type Humps } from '../../fitting/lines/humps.js';
import type { Expression } from '../../operations/expression.js';
import { driveClock, drivePort } from '../../operations/names.js';
import type { Operation } from '../../operations/operation.js';
import { gaussianPulse, idle, setFrequency } from '../../operations/pulses.js';
import { over, type Schedule, type Section } from '../../schedule/schedule.js';
import type { TargetValues } from '../target-values.js';
import { driveCeiling, pointsOption, shotsOption } from '../toolkit/adapt.js';
import { onGrid } from '../toolkit/reset.js';
import { around, longerReadout } from '../toolkit/resonator.js';

const SEARCH_STEP = 6e6;
/** A finer search than this takes too long, however weak the drive. */
const FINEST_SEARCH_STEP = 1e6;
export const FINAL_STEP = 2e6;
const ZOOM_POINTS = 33;
const SHOTS = 40;
/** A Gaussian of a whole number of turns leaves the qubit in 0 at every detuning, so each scan has two strengths. */
const STRENGTHS = [1.17, 0.83];
/** Both may be whole turns, so the scan that must not miss a line plays these at every other point. */
const OTHER_STRENGTHS = [1.31, 0.64];
/** Where the 0→1 line of a transmon lies, seen from its two-photon line or its 1→2 line. */
const ABOVE = [45e6, 420e6] as const;
/** Points with no probe follow each wide scan. The qubit may still be excited at the first few. */
const [DARK_POINTS, UNSETTLED] = [9, 3];
const CROWDED = 0.15;
const LADDER = { from: 1 / 30, to: 2.2, points: 16 };

/** While nothing is found, the span, the drive and the shots grow by these factors. The last suits a line 30 dB down. */
export const EFFORTS = [
  { span: 1, drive: 1, shots: 1 },
  { span: 1.9, drive: 2.5, shots: 2 },
  { span: 1.9, drive: 8, shots: 2 },
  { span: 1.9, drive: 24, shots: 1 },
] as const;

export const spanOption = z.number().min(1e4).max(4e9);

export const lineSearchOptions = z.object({
  centre: z.number().positive().optional(),
  span: spanOption.default(700e6),
  points: pointsOption.optional(),
  /** The probe's area, in π pulses of the present amplitude. 0.7 shows a line if that is up to twice or half the truth. */
  drive: z.number().positive().max(100).default(0.7),
  shots: shotsOption,

  // The search sets the rest.
  effort: z
    .int()
    .min(0)
    .max(EFFORTS.length - 1)
    .default(0),
  /** By how much the waits are lengthened, for a qubit that is still excited at the next point. */
  patience: z.number().min(1).max(100).default(1),
  /** Lines that a wider scan saw, the one being zoomed on first. `shots` is a factor, `looks` counts its zooms, and `hops` the lines that led to it. */
  candidates: z
    .array(
      z.object({
        frequency: z.number(),
        height: z.number(),
        drive: z.number(),
        shots: z.number().optional(),
        looks: z.int().optional(),
        hops: z.int().optional(),
      }),
    )
    .min(1)
    .optional(),
  /** Lines that have been tried. One that `fades` is known to be no qubit's 0→1 line. */
  rejected: z.array(z.object({ frequency: z.number(), drive: z.number(), fades: z.boolean() })).optional(),
});

export type LineSearchOptions = z.output<typeof lineSearchOptions>;
export type Candidate = NonNullable<LineSearchOptions['candidates']>[number];

/** A transition, and how it is played. */
export interface Transition {
  readonly name: string;
  readonly centre: number;
  /** Its matrix element, over that of 0→1. */
  readonly strength: number;
  /** The waits before a point of a search, which mostly leaves the qubit in 0, and before one of a zoom. */
  readonly waits: readonly [search: number, zoom: number];
  /** Whether a zoom also measures how strongly the line is driven, and looks for another above it. */
  readonly isUnknown: boolean;
  around(probe: readonly Operation[]): readonly Operation[];
}

const durationFor = (step: number): number => onGrid(clamp(0.5 / step, 40e-9, 4e-6));

export function lineSchedule(values: TargetValues, options: LineSearchOptions, line: Transition): Schedule {
  const { name, waits } = line;
  const clock = driveClock(values.target);
  const ceiling = driveCeiling(values);
  const unitArea =
    (Math.abs(values.number('x180_pulse_amplitudes')) * values.number('xy_pulse_durations')) / line.strength;
  // Beside the wait, a long readout costs little.
  const overlay = longerReadout(values, 4);
  const play = (wait: number, step: number, frequency: Expression, amplitude: Expression): Omit<Section, 'sweep'> => {
    const pulse = gaussianPulse({ port: drivePort(values.target), clock, duration: durationFor(step), amplitude });
    return { overlay, body: [idle(onGrid(wait)), ...line.around([setFrequency(clock, frequency), pulse])] };
  };
  const amplitudeFor = (drive: number, step: number): number =>
    Math.min((drive * unitArea) / durationFor(step), ceiling);
  // Up and then down, so that what a short wait leaves behind does not pull the line to one side.
  const upAndDown = (
    frequencies: number[],
    step: number,
    drive: number,
    wait: number,
    strengths = STRENGTHS,
  ): Section[] =>
    [frequencies, frequencies.toReversed()].map((frequency, way) => ({
      sweep: over({ frequency }),
      ...play(wait, step, 'frequency', amplitudeFor(strengths[way] * drive, step)),
    }));
  const [candidate] = options.candidates ?? [];
  const effort = EFFORTS[options.effort];
  const drive = candidate?.drive ?? options.drive * effort.drive;
  // A probe that the ceiling leaves too weak is lengthened, and its steps shrink to match.
  const step = clamp((0.5 * ceiling) / (drive * unitArea), FINEST_SEARCH_STEP, SEARCH_STEP);
  const pointsIn = (span: number): number => Math.max(ZOOM_POINTS, Math.ceil(span / step) + 1);
  const shots = Math.ceil((options.shots ?? SHOTS) * (candidate?.shots ?? effort.shots));

  // With the search's wait, so that what the readout itself leaves excited is the same as there.
  const dark: Section = {
    name: 'dark',
    sweep: over({ point: range(DARK_POINTS) }),
    overlay,
    body: [idle(onGrid(waits[0])), ...line.around([])],
  };

  if (!candidate) {
    const [centre, span] = [options.centre ?? line.centre, options.span * effort.span];
    const points = options.points && options.effort === 0 ? options.points : pointsIn(span);
    const search = upAndDown(around(centre, span, points), span / (points - 1), drive, waits[0]);
    return { name, shots, sections: line.isUnknown ? [...search, dark] : search };
  }
  const { frequency } = candidate;
  const wait = waits[1] * options.patience;
  const zoom = upAndDown(around(frequency, (step / 3) * (ZOOM_POINTS - 1), ZOOM_POINTS), step / 3, drive, wait);
  if (!line.isUnknown) return { name, shots, sections: zoom };
  const higher = linspace(frequency + ABOVE[0], frequency + ABOVE[1], pointsIn(ABOVE[1] - ABOVE[0]));
  const above = [STRENGTHS, OTHER_STRENGTHS].flatMap((strengths, parity) =>
    upAndDown(
      higher.filter((_, point) => point % 2 === parity),
      step,
      drive,
      waits[0],
      strengths,
    ),
  );
  const amplitude = geomspace(
    amplitudeFor(LADDER.from * drive, step),
    amplitudeFor(LADDER.to * drive, step),
    LADDER.points,
  );
  // It ends with no drive, so that the next shot starts near state 0.
  const rungs = [...amplitude.map((own) => Math.min(own, ceiling)), 0];
  const ladder = {
    name: 'ladder',
    sweep: over({ amplitude: rungs, drive: rungs.map((own) => (own * durationFor(step)) / unitArea) }),
    ...play(wait, step, frequency, 'amplitude'),
  };
  return { name, shots, sections: [...zoom, ...above, dark, ladder] };
}

export type Spectrum = IqPoints & { readonly x: number[] };

/** The mean of these sections' sweeps up and down, at each frequency. */
export function bothWays(readings: Readings, sections = [0, 1]): Spectrum {
  const sweeps = sections.map((section) => readings.trace('frequency', { section }));
  const [x, i, q] = (['x', 'i', 'q'] as const).map((part) => sweeps.flatMap((sweep) => sweep[part]));
  const groups = rowsByValue(x).sort(([a], [b]) => a - b);
  const means = (parts: number[]): number[] => groups.map(([, rows]) => mean(pick(parts, rows)));
  return { x: groups.map(([frequency]) => frequency), i: means(i), q: means(q) };
}

/** The signal with no probe. `noise` is that of one point of one sweep, in I and Q together. */
export function darkOf(readings: Readings): Baseline | undefined {
  if (!readings.sectionNames.includes('dark')) return undefined;
  const { i, q } = readings.averaged({ section: 'dark' });
  const settled = { i: i.slice(UNSETTLED), q: q.slice(UNSETTLED) };
  const level = centreOf(settled);
  const squares = distancesFrom(level, settled).map((size) => size ** 2);
  return { level, noise: Math.sqrt(sum(squares) / (squares.length - 1)) };
}

export const distancesFrom = ({ real, imag }: Complex, { i, q }: IqPoints): number[] =>
  i.map((own, k) => Math.hypot(own - real, q[k] - imag));

/** The share of a scan in which the qubit is clearly excited. */
export function excitedShare(readings: Readings, trace: IqPoints): number {
  const dark = darkOf(readings);
  if (!dark) return 0;
  const sizes = distancesFrom(dark.level, trace);
  const high = Math.max(3 * dark.noise, 0.15 * extent(sizes)[1]);
  return sizes.filter((size) => size > high).length / sizes.length;
}

/** A scan is its own best baseline, unless much of it is excited. */
export function humpsIn(readings: Readings, trace: Spectrum): Humps {
  const dark = excitedShare(readings, trace) > CROWDED ? darkOf(readings) : undefined;
  return findHumps(trace, dark && { ...dark, noise: dark.noise / 2 });
}
