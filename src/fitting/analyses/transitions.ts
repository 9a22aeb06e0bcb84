// How often a measurement takes the qubit out of its state, from trains of measurements at rising amplitudes.
//
// A measurement's hazard is h = h₀ · amplitude^(2p), where p, the power of the photon number, is unknown and at least 1.
// So the loud trains, whose effect is plain, say much about the quiet ones, whose effect is lost in the noise. Three
// levels' rate equations give what a train leaves. The estimate is the mean over a grid of h₀, p and the level that the
// qubit goes to, weighted by likelihood; it needs no starting guess.
import { clamp, type Estimate, geomspace, mean, range, sum } from '../../common/numbers.js';
import { dot, extent } from '../../common/statistics.js';

const { ceil, exp, hypot, log, max, min, round, sqrt } = Math;

const POWERS = geomspace(1, 8, 13);
/** Logarithms of the hazard: the range that the loudest train may have, and the step of the grid. */
const [LEAST_HAZARD, MOST_HAZARD, STEP] = [log(3e-4), log(1e4), 0.1];
/** A train whose hazard is this much lower again is taken to do nothing. */
const NEGLIGIBLE = LEAST_HAZARD - 2;
const SLICES = 3;
const LEAST_WEIGHT = 1e-7;
/** Where a dispersive readout puts level 2, from midway between 0 and 1 and in units of their distance. */
const LEVEL_2 = { along: { value: 0.8, error: 0.5 }, across: { value: 0, error: 0.5 } };
/** A χ² of three degrees of freedom that noise exceeds about once in 100,000. */
const PLAIN_CHANGE = 26;
/** For the power law itself, a rough T1, and what one point leaves to the next. */
const SYSTEMATIC = 0.6;
/** A weaker process with another law would go unseen. */
const LEAST_ERROR = 0.001;
/** A remote chance that every measurement ejects the qubit would otherwise make up all of a small estimate's error. */
const FURTHEST_TAIL = 0.1;

/** Times are in units of T1. */
export interface Train {
  readonly count: number;
  readonly pulse: number;
  /** After each pulse. */
  readonly gap: number;
}

/**
 * The qubit is read after each train, both with and without a π pulse. The difference of the two is blind to level 2,
 * and their mean sees nothing else. All are in units of the distance from 0 to 1, along that line or across it.
 */
export interface TrainResult {
  /** The population of the prepared state less that of the other. */
  readonly polarisation: number;
  readonly along: number;
  readonly across: number;
}

export interface TransitionScan {
  readonly state: 0 | 1;
  readonly train: Train;
  /** Trains too quiet to do anything. */
  readonly references: readonly TrainResult[];
  /** By rising amplitude. */
  readonly trials: readonly (TrainResult & { readonly amplitude: number })[];
  /** The standard error of one averaged reading. */
  readonly noise: { readonly along: number; readonly across: number };
}

export interface Transitions {
  /** The chance of a transition in one measurement. */
  at(amplitude: number): Estimate;
  /** The amplitude at which that chance is `probability`; Infinity if no train had a plain effect. */
  amplitudeFor(probability: number): number;
}

/** The polarisation and the population of level 2 after a train. */
function aftermath({ state, train }: TransitionScan, destination: number, hazard: number): [number, number] {
  const levels = [0, 0, 0].with(state, 1);
  const relax = (time: number): void => {
    const left = exp(-time);
    levels[1] = levels[1] * left + 2 * levels[2] * (left - left * left);
    levels[2] *= left * left;
    levels[0] = 1 - levels[1] - levels[2];
  };
  for (let slice = 1; slice <= SLICES * train.count; slice++) {
    relax(train.pulse / SLICES / 2);
    const moved = levels[state] * (1 - exp(-hazard / SLICES));
    levels[state] -= moved;
    levels[destination] += moved;
    relax(train.pulse / SLICES / 2 + (slice % SLICES ? 0 : train.gap));
  }
  return [levels[state] - levels[1 - state], levels[2]];
}

function centred(values: readonly number[]): number[] {
  const centre = mean(values);
  return values.map((value) => value - centre);
}

/** Sums of products, about their means, of data and of the shape that a law expects of them. */
type Products = readonly [dataData: number, dataShape: number, shapeShape: number];

/** χ², and −2 ln of the likelihood beyond it, of data = slope · shape for a slope that is only roughly known. */
function costOf([dataData, dataShape, shapeShape]: Products, error: number, slope: Estimate): [number, number] {
  const restShape = dataShape - slope.value * shapeShape;
  const restRest = dataData - slope.value * (dataShape + restShape);
  const freedom = (slope.error / error) ** 2;
  const widening = 1 + freedom * shapeShape;
  return [(restRest - (freedom * restShape ** 2) / widening) / error ** 2, log(widening)];
}

export function estimateTransitions(scan: TransitionScan): Transitions {
  const { state, references, noise } = scan;
  const parts = ['polarisation', 'along', 'across'] as const;
  const errors = [noise.along * Math.SQRT2, noise.along / Math.SQRT2, noise.across / Math.SQRT2];
  const changes = scan.trials.map((trial) => {
    const shifts = parts.map((part, k) => (trial[part] - mean(references.map((own) => own[part]))) / errors[k]);
    return dot(shifts, shifts) / (1 + 1 / references.length);
  });
  // Far beyond the onset the law may not hold, and a train that saturates says nothing more.
  const onset = changes.findIndex((change) => change > PLAIN_CHANGE);
  const trials = onset < 0 ? scan.trials : scan.trials.slice(0, onset + (changes[onset + 1] > changes[onset] ? 2 : 1));
  const loudest = trials[trials.length - 1].amplitude;
  const [polarisations, alongs, acrosses] = parts.map((part) =>
    centred([...references, ...trials].map((own) => own[part])),
  );

  const grid = (from: number): number[] => range(ceil((MOST_HAZARD - from) / STEP)).map((k) => from + k * STEP);
  const data = [polarisations, alongs, acrosses];
  const squares = data.map((own) => dot(own, own));
  const slopes = [{ value: 1, error: errors[0] }, LEVEL_2.along, LEVEL_2.across];
  const [count, hazards] = [polarisations.length, grid(LEAST_HAZARD)];
  const [kept, leaked] = [new Float64Array(count), new Float64Array(count)];
  const laws = [2, 1 - state].flatMap((destination) => {
    const table = grid(NEGLIGIBLE).map((hazard) => aftermath(scan, destination, exp(hazard)));
    return POWERS.flatMap((power) => {
      const lower = [
        ...references.map(() => -Infinity),
        ...trials.map(({ amplitude }) => 2 * power * log(amplitude / loudest)),
      ];
      // This runs thousands of times a scan, so it fills the same two arrays.
      return hazards.map((hazard) => {
        for (let k = 0; k < count; k++) {
          const after = table[clamp(round((hazard + lower[k] - NEGLIGIBLE) / STEP), 0, table.length - 1)];
          kept[k] = after[0];
          leaked[k] = after[1];
        }
        const law = { power, hazard, misfit: 0, rest: 0 };
        for (let part = 0; part < data.length; part++) {
          const shape = part ? leaked : kept;
          const shapeShape = dot(shape, shape) - sum(shape) ** 2 / count;
          const cost = costOf([squares[part], dot(data[part], shape), shapeShape], errors[part], slopes[part]);
          law.misfit += cost[0];
          law.rest += cost[1];
        }
        return law;
      });
    });
  });
  // Data that no law describes counts as noisier.
  const excess = max(1, extent(laws.map(({ misfit }) => misfit))[0] / (parts.length * (polarisations.length - 1)));
  const scores = laws.map(({ misfit, rest }) => misfit / excess + rest);
  const [least] = extent(scores);
  const likely = laws
    .map((law, index) => ({ power: law.power, hazard: law.hazard, weight: exp((least - scores[index]) / 2) }))
    .filter(({ weight }) => weight > LEAST_WEIGHT);
  const weights = likely.map(({ weight }) => weight);
  const average = (values: readonly number[]): number => dot(values, weights) / sum(weights);

  return {
    at(amplitude) {
      const chances = likely.map(({ power, hazard }) => 1 - exp(-exp(hazard + 2 * power * log(amplitude / loudest))));
      const value = average(chances);
      const variance = average(chances.map((own) => min(own - value, FURTHEST_TAIL + value) ** 2));
      return { value, error: hypot(sqrt(variance), SYSTEMATIC * value, LEAST_ERROR) };
    },
    amplitudeFor: (probability) =>
      onset < 0
        ? Infinity
        : loudest * exp(average(likely.map(({ power, hazard }) => (log(probability) - hazard) / (2 * power)))),
  };
}
