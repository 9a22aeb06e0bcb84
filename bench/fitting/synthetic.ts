// Seeded traces with a known truth and the faults of real ones, and the score of the fits on them.

import { type Trace, traceKind } from '../../src/api/fitting.js';
import { add, complex, multiply, polar, scale, ZERO } from '../../src/common/complex.js';
import { type Complex, linspace, range, sum } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { logUniform, pick, SCENES, type Scene } from './scenes.js';

const { PI, abs, cos, exp, hypot, round, sin, sqrt } = Math;

/** The share of traces with each fault, drawn independently. */
const SHARES = { empty: 0.2, poorWindow: 0.25, drift: 0.25, outliers: 0.25 };
/** Of those with no signal, the share whose baseline is a random walk, and as many again jump once. */
const RESTLESS = 1 / 3;
/** Of spectra and Ramsey fringes in a good window, the share with a second line or tone. */
const COMPANY = 0.2;
/** The contrast over the noise of one point. */
const SIGNAL_TO_NOISE = [3, 100] as const;
const CLEAR_SIGNAL_TO_NOISE = 15;
/** Over the whole sweep, as a share of the contrast. */
const LARGEST_DRIFT = 0.1;

export interface Synthetic {
  readonly kind: string;
  readonly variant?: string;
  readonly trace: Trace;
  /** Empty for a trace with no signal. */
  readonly truth: Readonly<Record<string, number>>;
  /** A signal well above the noise in a good window, with or without drift and outliers. */
  readonly isClear: boolean;
  readonly faults: readonly string[];
}

export type Baseline = 'walk' | 'step';

/** Where a restless baseline is at each point. It moves about as far as a signal would. */
function restless(random: Random, count: number, baseline?: Baseline): Complex[] {
  if (!baseline) return range(count).map(() => ZERO);
  const [cut, jump] = [random.between(0.05, 0.95) * count, polar(1, random.between(-PI, PI))];
  if (baseline === 'step') return range(count).map((k) => (k < cut ? ZERO : jump));
  let place = ZERO;
  return range(count).map(() => {
    place = add(place, complex(random.normal() / sqrt(count), random.normal() / sqrt(count)));
    return place;
  });
}

interface Conditions {
  readonly strength: number;
  readonly noise: number;
  readonly hasDrift: boolean;
  readonly hasOutliers: boolean;
  readonly baseline?: Baseline;
}

/** Through a receiver of any gain and phase. */
function received(random: Random, x: number[], i: number[], q: number[], readout: Scene['readout']): Trace {
  const gain = logUniform(random, 1e-6, 1e3);
  if (readout === 'plain') return { x, i: i.map((real) => gain * real) };
  if (readout === 'magnitude') return { x, i: i.map((real, k) => gain * hypot(real, q[k])) };
  const angle = random.between(-PI, PI);
  const [offsetI, offsetQ] = range(2).map(() => (readout === 'states' ? random.between(-5, 5) : 0));
  return {
    x,
    i: i.map((real, k) => gain * (offsetI + real * cos(angle) - q[k] * sin(angle))),
    q: i.map((real, k) => gain * (offsetQ + real * sin(angle) + q[k] * cos(angle))),
  };
}

function measure(
  random: Random,
  scene: Scene,
  { strength, noise, hasDrift, hasOutliers, baseline }: Conditions,
): Trace {
  const { x, readout } = scene;
  const points = restless(random, x.length, baseline).map((moved, k) => {
    const point = scene.signal(x[k], strength);
    // What moves in a transmission is its gain and phase.
    return add(point, readout === 'states' || readout === 'plain' ? moved : multiply(point, scale(moved, 0.5)));
  });
  const [drift, direction] = [hasDrift ? random.between(0, LARGEST_DRIFT) : 0, random.between(-PI, PI)];
  points.forEach(({ real, imag }, k) => {
    const moved = (drift * (x[k] - x[0])) / (x[x.length - 1] - x[0]);
    // A transmission drifts in gain and phase; two states drift together in the plane. A difference cancels it.
    const [byReal, byImag] = readout === 'states' || readout === 'plain' ? [1, 0] : [real, imag];
    const share = scene.variant === 'zero-crossing' ? 0 : moved;
    points[k] = {
      real: real + share * (byReal * cos(direction) - byImag * sin(direction)) + noise * random.normal(),
      imag: imag + share * (byReal * sin(direction) + byImag * cos(direction)) + noise * random.normal(),
    };
  });
  for (const _ of range(hasOutliers ? Math.min(1 + random.below(3), Math.ceil(x.length / 25)) : 0)) {
    const [k, size, angle] = [random.below(x.length), noise * random.between(5, 20), random.between(-PI, PI)];
    points[k] = { real: points[k].real + size * cos(angle), imag: points[k].imag + size * sin(angle) };
  }
  return received(
    random,
    x,
    points.map(({ real }) => real),
    points.map(({ imag }) => imag),
    readout,
  );
}

/** The chance that a standard normal variable exceeds `z`, by the midpoint rule. */
function normalTail(z: number): number {
  return sum(linspace(z + 0.005, z + 7.995, 800).map((at) => 0.01 * exp((-at * at) / 2))) / sqrt(2 * PI);
}

/** Two clouds a unit apart, with some shots of each prepared in the other state. A poor run has few shots. */
function singleShots(
  random: Random,
  isPoor: boolean,
  { strength, noise, hasDrift, hasOutliers, baseline }: Conditions,
) {
  const width = sqrt(noise);
  const swapped = random.between(0, 0.08);
  const x = range(round(isPoor ? logUniform(random, 30, 200) : logUniform(random, 400, 3000))).map((shot) => shot % 2);
  const scatter = () => width * random.normal() * (hasOutliers && random.uniform() < 0.002 ? 20 : 1);
  const moved = restless(random, x.length, baseline);
  const i = x.map(
    (state, shot) => moved[shot].real + strength * (random.uniform() < swapped ? 1 - state : state) + scatter(),
  );
  const q = x.map((_, shot) => moved[shot].imag + scatter() + (hasDrift ? (LARGEST_DRIFT * shot) / x.length : 0));
  const truth = { assignmentFidelity: 1 - swapped - (1 - 2 * swapped) * normalTail(0.5 / width) };
  return { kind: 'iq-distribution', truth, trace: received(random, x, i, q, 'states') };
}

/** With `only`, the trace has no signal and that baseline. */
export function syntheticTrace(seed: number, index: number, only?: Baseline): Synthetic {
  const random = new Random('synthetic trace', seed, index);
  const faults = Object.entries(SHARES).flatMap(([fault, share]) =>
    random.uniform() < share || (only && fault === 'empty') ? [fault] : [],
  );
  const [isEmpty, isPoor, hasDrift, hasOutliers] = Object.keys(SHARES).map((fault) => faults.includes(fault));
  const signalToNoise = logUniform(random, ...SIGNAL_TO_NOISE);
  const chance = new Random('baseline and company', seed, index).uniform();
  const baseline = only ?? (isEmpty ? (['walk', 'step'] as const)[Math.floor(chance / RESTLESS)] : undefined);
  const conditions = { strength: isEmpty ? 0 : 1, noise: 1 / signalToNoise, hasDrift, hasOutliers, baseline };
  const scene = pick(random, [...SCENES, undefined])?.(random, isPoor, !isEmpty && !isPoor && chance < COMPANY);
  const made = scene
    ? { ...scene, trace: measure(random, scene, conditions) }
    : singleShots(random, isPoor, conditions);
  const isClear = !isEmpty && !isPoor && !scene?.hasCompany && signalToNoise >= CLEAR_SIGNAL_TO_NOISE;
  const more = [...(baseline ? [baseline] : []), ...(scene?.hasCompany ? ['company'] : [])];
  return { ...made, truth: isEmpty ? {} : made.truth, isClear, faults: [...faults, ...more] };
}

export interface Outcome {
  readonly kind: string;
  readonly isClear: boolean;
  readonly isAccepted: boolean;
  /** For each accepted value, its distance from the truth in stated errors; Infinity if there was no signal. */
  readonly misses: readonly number[];
}

export function outcomeOf({ kind, variant, trace, truth, isClear }: Synthetic): Outcome {
  const fit = traceKind(kind).fit(trace, variant);
  const values = fit.status === 'accepted' ? Object.entries(fit.values) : [];
  const misses = values.map(([name, found]) =>
    found && name in truth ? abs(found.value - truth[name]) / found.error : Infinity,
  );
  return { kind, isClear, isAccepted: fit.status === 'accepted', misses };
}

export function score(outcomes: readonly Outcome[]) {
  const clear = outcomes.filter(({ isClear }) => isClear);
  const misses = outcomes.flatMap((outcome) => outcome.misses);
  return {
    traces: outcomes.length,
    accepted: outcomes.filter(({ isAccepted }) => isAccepted).length,
    wrong: outcomes.filter((outcome) => outcome.misses.some((miss) => !(miss <= 5))).length,
    clearAccepted: clear.filter(({ isAccepted }) => isAccepted).length / clear.length,
    coverage: misses.filter((miss) => miss <= 1).length / misses.length,
  };
}
