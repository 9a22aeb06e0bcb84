// What each kind of experiment would show without noise. The formulas are written apart from the fitted models.
import { type Complex, linspace, range, sum } from '../../src/common/numbers.js';
import type { Random } from '../../src/common/random.js';

const { PI, cos, exp, log, round, sin } = Math;

export interface Scene {
  readonly kind: string;
  readonly variant?: string;
  readonly x: number[];
  readonly truth: Record<string, number>;
  readonly hasCompany?: boolean;
  /** With a contrast near 1; `strength` is 0 for a trace with no signal. */
  signal(x: number, strength: number): Complex;
  /** `states` moves along a line anywhere in the I/Q plane, `transmission` about its origin, `plain` has no Q. */
  readonly readout: 'states' | 'transmission' | 'magnitude' | 'plain';
}

/** A poor window is too short, too long, too coarse or off centre. Company is a second line, or a second tone. */
type Maker = (random: Random, isPoor: boolean, hasCompany: boolean) => Scene;

export const logUniform = (random: Random, low: number, high: number) => exp(random.between(log(low), log(high)));
export const pick = <Item>(random: Random, items: readonly Item[]) => items[random.below(items.length)];

const pointCount = (random: Random, low = 30, high = 150) => round(logUniform(random, low, high));
const population = (curve: (x: number) => number) => (x: number, strength: number) => ({
  real: strength * curve(x),
  imag: 0,
});

/** `good` times some scale, or one of the `poor` ranges. */
function extentOf(random: Random, isPoor: boolean, good: [number, number], poor: [number, number][]): number {
  return logUniform(random, ...(isPoor ? pick(random, poor) : good));
}

function frequencyScan(random: Random, isPoor: boolean, centre: number, width: number): number[] {
  const widths = extentOf(
    random,
    isPoor,
    [8, 30],
    [
      [1, 6],
      [8, 30],
      [100, 500],
    ],
  );
  const place = isPoor ? random.between(-0.2, 1.2) : random.between(0.25, 0.75);
  const start = centre - place * widths * width;
  return linspace(start, start + widths * width, pointCount(random, 100, 300));
}

/** A lower line, three to ten widths from the first. */
const secondLine = (random: Random, frequency: number, linewidth: number) => ({
  frequency: frequency + pick(random, [-1, 1]) * random.between(3, 10) * linewidth,
  linewidth: linewidth * logUniform(random, 0.5, 2),
  height: random.between(0.15, 0.6),
});

const resonator: Maker = (random, isPoor, hasCompany) => {
  const [frequency, linewidth] = [random.between(4e9, 8e9), logUniform(random, 1e5, 5e6)];
  const x = frequencyScan(random, isPoor, frequency, linewidth);
  const span = x[x.length - 1] - x[0];
  const isPeak = random.uniform() < 0.15;
  const depth = random.between(0.4, 0.95);
  const [asymmetry, sense] = [random.between(-0.7, 0.7), pick(random, [-1, 1])];
  const [turns, tilt] = [random.between(-5, 5), random.between(-0.15, 0.15)];
  const lines = [
    { frequency, linewidth, height: 1 },
    ...(hasCompany ? [secondLine(random, frequency, linewidth)] : []),
  ];
  const signal = (at: number, strength: number) => {
    let [real, imag] = [isPeak ? 0.2 : 1 / depth, 0];
    for (const line of lines) {
      const d = (2 * (at - line.frequency)) / line.linewidth;
      const [size, angle] = [(strength * line.height * (isPeak ? 1 : -1)) / Math.hypot(1, d), asymmetry - Math.atan(d)];
      real += size * cos(angle);
      imag += sense * size * sin(angle);
    }
    const [gain, turn] = [1 + (tilt * (at - x[0])) / span, (2 * PI * turns * (at - x[0])) / span];
    return { real: gain * (real * cos(turn) - imag * sin(turn)), imag: gain * (real * sin(turn) + imag * cos(turn)) };
  };
  const readout = !isPeak && random.uniform() < 0.25 ? 'magnitude' : 'transmission';
  return { kind: 'resonator-spectroscopy', x, truth: { frequency, linewidth }, hasCompany, signal, readout };
};

const qubitLine: Maker = (random, isPoor, hasCompany) => {
  const [frequency, linewidth] = [random.between(3e9, 6e9), logUniform(random, 2e5, 2e7)];
  const lines = [
    { frequency, linewidth, height: 1 },
    ...(hasCompany ? [secondLine(random, frequency, linewidth)] : []),
  ];
  const signal = population((at) =>
    sum(lines.map((line) => line.height / (1 + ((2 * (at - line.frequency)) / line.linewidth) ** 2))),
  );
  const x = frequencyScan(random, isPoor, frequency, linewidth);
  return { kind: 'qubit-spectroscopy', x, truth: { frequency, linewidth }, hasCompany, signal, readout: 'states' };
};

const rabi: Maker = (random, isPoor) => {
  const piAmplitude = logUniform(random, 0.02, 0.8);
  const end = piAmplitude * extentOf(random, isPoor, [1.4, 6], [[0.3, 1.3]]);
  const x = linspace(pick(random, [0, 0, -end]), end, pointCount(random, 40));
  const signal = population((at) => sin((PI * at) / (2 * piAmplitude)) ** 2);
  return { kind: 'rabi', x, truth: { piAmplitude }, signal, readout: 'states' };
};

const ramsey: Maker = (random, isPoor, hasCompany) => {
  const t2Star = logUniform(random, 1e-6, 2e-4);
  const end = t2Star * extentOf(random, isPoor, [0.5, 3], [[0.1, 15]]);
  const frequency = extentOf(random, isPoor, [3, 10], [[0.2, 3]]) / end;
  const phase = random.between(-PI, PI);
  // The weaker tone beats with the first once to three times while they last.
  const [splitting, share] = hasCompany
    ? [random.between(1, 3) / Math.min(end, 2 * t2Star), random.between(0.2, 0.4)]
    : [0, 0];
  const secondFrequency = frequency + splitting;
  const tone = (own: number, at: number) => cos(2 * PI * own * at + phase);
  const signal = population(
    (at) => 0.5 * exp(-at / t2Star) * ((1 - share) * tone(frequency, at) + share * tone(secondFrequency, at)),
  );
  return {
    kind: 'ramsey',
    x: linspace(0, end, pointCount(random, 50)),
    truth: { frequency, t2Star, ...(hasCompany && { secondFrequency, splitting }) },
    hasCompany,
    signal,
    readout: 'states',
  };
};

function decay(kind: string, name: string): Maker {
  return (random, isPoor) => {
    const time = logUniform(random, 1e-6, 5e-4);
    const end =
      time *
      extentOf(
        random,
        isPoor,
        [3, 8],
        [
          [0.2, 2],
          [15, 100],
        ],
      );
    const power = pick(random, [1, 1, 2]);
    const x = linspace(0, 1, pointCount(random, 40)).map((share) => end * share ** power);
    return { kind, x, truth: { [name]: time }, signal: population((at) => exp(-at / time)), readout: 'states' };
  };
}

const errorAmplification: Maker = (random, isPoor) => {
  const x = range(pointCount(random, 25, 60));
  const anglePerRepetition = (2 * PI * extentOf(random, isPoor, [1.5, 4], [[0.1, 1]])) / x.length;
  const fading = random.between(0, 1) / x.length;
  const signal = population((count) => 0.5 * exp(-fading * count) * sin(anglePerRepetition * count));
  return { kind: 'error-amplification', x, truth: { anglePerRepetition }, signal, readout: 'states' };
};

const drag: Maker = (random, isPoor) => {
  const [best, span] = [random.between(-1, 1), logUniform(random, 0.2, 4)];
  const place = isPoor ? random.between(-0.3, 1.3) : random.between(0.35, 0.65);
  const x = linspace(best - place * span, best + (1 - place) * span, pointCount(random, 25, 80));
  const variant = pick(random, ['extremum', 'minimum', 'zero-crossing']);
  // No other answer may come into the window, or the trace would have two truths.
  const turn = random.between(1, variant === 'minimum' ? 4.6 : 2.3) / span;
  const curve =
    variant === 'zero-crossing'
      ? (at: number) => sin((turn * (at - best)) / 2) / (2 * sin((turn * span) / 4))
      : (at: number) => (sin((turn * (at - best)) / 2) / sin(Math.min((turn * span) / 4, PI / 2))) ** 2;
  const readout = variant === 'extremum' ? 'states' : 'plain';
  return { kind: 'drag', variant, x, truth: { drag: best }, signal: population(curve), readout };
};

const benchmarking: Maker = (random, isPoor) => {
  const errorPerClifford = logUniform(random, 2e-4, 1e-2);
  const deepest =
    extentOf(
      random,
      isPoor,
      [3, 8],
      [
        [0.2, 2],
        [20, 100],
      ],
    ) /
    (2 * errorPerClifford);
  const depths = linspace(0, 1, pointCount(random, 9, 20)).map((share) => 1 + round(deepest * share ** 2));
  const sequences = pick(random, [1, 5, 10]);
  const x = depths.flatMap((depth) => range(sequences).map(() => depth));
  const signal = population((depth) => (1 - 2 * errorPerClifford) ** depth);
  return { kind: 'randomized-benchmarking', x, truth: { errorPerClifford }, signal, readout: 'states' };
};

export const SCENES: readonly Maker[] = [
  resonator,
  qubitLine,
  rabi,
  ramsey,
  decay('t1', 't1'),
  decay('echo', 't2Echo'),
  errorAmplification,
  drag,
  benchmarking,
];
