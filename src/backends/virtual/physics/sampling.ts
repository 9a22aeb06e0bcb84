// Turns a qubit's chain into noisy data: shot by shot where shots are kept, and from the mean and spread otherwise.
import type { Random } from '../../../common/random.js';
import type { ChannelData } from '../../../compiler/slice.js';
import { type Chain, levelShares, type Stage } from './chain.js';
import { LEVELS } from './jumps.js';
import type { Outcome } from './measurement.js';
import { memo } from './memo.js';

const { sqrt, max, min, round } = Math;

/** With fewer shots than this, a mean is too far from normal. */
const FEWEST_SHOTS_AVERAGED = 32;

/** Where a stage's results go. Shot n is added at `bin + n · stride`, times `weight`. */
interface Slot {
  readonly data: ChannelData;
  readonly bin: number;
  readonly stride: number;
  readonly weight: number;
}

function allocate(stages: readonly Stage[], shots: number, channels: Map<string, ChannelData>): (Slot | undefined)[] {
  const widths = new Map<string | null, number>();
  const bins = stages.map(({ acquisition: { action, duration } }) => {
    const bin = widths.get(action.channel) ?? 0;
    widths.set(action.channel, bin + (action.protocol === 'trace' ? duration : 1));
    return bin;
  });
  return stages.map(({ acquisition: { action } }, index) => {
    if (action.channel === null) return undefined;
    const width = widths.get(action.channel) as number;
    const isAppended = action.binMode === 'append';
    const length = isAppended ? width * shots : width;
    const data = memo(channels, action.channel, () => ({ i: new Float64Array(length), q: new Float64Array(length) }));
    return { data, bin: bins[index], stride: isAppended ? width : 0, weight: isAppended ? 1 : 1 / shots };
  });
}

/** Adds the mean of `shots` traces, with these shares of the levels, from the bin `at`. */
function addTrace(
  stage: Stage,
  slot: Slot,
  at: number,
  shares: readonly number[],
  shots: number,
  random: Random,
): void {
  const { traces = [], noise } = stage.readout;
  const weight = slot.weight * shots;
  for (const quadrature of ['i', 'q'] as const) {
    const [ground, first, second] = traces.map((trace) => trace[quadrature]);
    const samples = slot.data[quadrature];
    for (let t = 0; t < ground.length; t++) {
      const signal = shares[0] * ground[t] + shares[1] * first[t] + shares[2] * second[t];
      samples[at + t] += weight * (signal + (noise.real * random.normal()) / sqrt(shots));
    }
  }
}

function drawLevel(chances: readonly number[], first: number, random: Random): number {
  const lot = random.uniform();
  return lot < chances[first] ? 0 : lot < 1 - chances[first + 2] ? 1 : 2;
}

function drawOutcome(outcomes: readonly Outcome[], random: Random): Outcome {
  if (outcomes.length === 1) return outcomes[0];
  let lot = random.uniform();
  let index = 0;
  for (; index < outcomes.length - 1 && lot >= outcomes[index].chance; index++) lot -= outcomes[index].chance;
  return outcomes[index];
}

function playShots(
  { stages, opening }: Chain,
  slots: readonly (Slot | undefined)[],
  shots: number,
  random: Random,
): void {
  let level = 0;
  let bit = 0;
  for (let shot = 0; shot < shots; shot++) {
    for (let index = 0; index < stages.length; index++) {
      const stage = stages[index];
      const slot = slots[index];
      const { protocol, feedback } = stage.acquisition.action;
      if (stage.drawLevel) level = stage.drawLevel();
      else if (shot + index === 0) level = drawLevel(opening, 0, random);
      else level = drawLevel(stage.transfer, (bit * LEVELS + level) * LEVELS, random);
      const outcome = drawOutcome(stage.readout.outcomes[level], random);
      const at = slot ? slot.bin + shot * slot.stride : 0;
      if (protocol === 'thresholded') {
        const result = random.uniform() < outcome.readsOne ? 1 : 0;
        if (feedback !== undefined) bit = result;
        if (slot) slot.data.i[at] += slot.weight * result;
      } else if (slot && protocol === 'trace') addTrace(stage, slot, at, [0, 0, 0].with(level, 1), 1, random);
      else if (slot) {
        slot.data.i[at] += slot.weight * (outcome.i + stage.readout.noise.real * random.normal());
        slot.data.q[at] += slot.weight * (outcome.q + stage.readout.noise.imag * random.normal());
      }
      level = outcome.levelAfter;
    }
  }
}

function binomial(trials: number, chance: number, random: Random): number {
  if (chance > 0.5) return trials - binomial(trials, 1 - chance, random);
  const expected = trials * max(0, chance);
  if (expected > 30) return min(trials, max(0, round(expected + sqrt(expected * (1 - chance)) * random.normal())));
  let [count, term, lot] = [0, (1 - chance) ** trials, random.uniform()];
  for (; lot > term && count < trials; count++) {
    lot -= term;
    term *= ((trials - count) * chance) / ((count + 1) * (1 - chance));
  }
  return count;
}

function averageInto(
  { data, bin }: Slot,
  stage: Stage,
  shares: readonly number[],
  shots: number,
  random: Random,
): void {
  const { outcomes, noise } = stage.readout;
  let [ones, i, q, ii, iq, qq] = [0, 0, 0, 0, 0, 0];
  for (let level = 0; level < LEVELS; level++) {
    for (const outcome of outcomes[level]) {
      const chance = shares[level] * outcome.chance;
      ones += chance * outcome.readsOne;
      i += chance * outcome.i;
      q += chance * outcome.q;
      ii += chance * outcome.i * outcome.i;
      iq += chance * outcome.i * outcome.q;
      qq += chance * outcome.q * outcome.q;
    }
  }
  if (stage.acquisition.action.protocol === 'thresholded') {
    data.i[bin] = binomial(shots, ones, random) / shots;
    return;
  }
  const spreadI = sqrt(max(0, ii - i * i) + noise.real ** 2);
  const shared = spreadI && (iq - i * q) / spreadI;
  const spreadQ = sqrt(max(0, qq - q * q + noise.imag ** 2 - shared * shared));
  const [first, second] = [random.normal() / sqrt(shots), random.normal() / sqrt(shots)];
  data.i[bin] = i + spreadI * first;
  data.q[bin] = q + shared * first + spreadQ * second;
}

/** Adds the chain's channels to `channels`. */
export function sample(chain: Chain, shots: number, random: Random, channels: Map<string, ChannelData>): void {
  if (chain.stages.length === 0) return;
  const slots = allocate(chain.stages, shots, channels);
  if (shots < FEWEST_SHOTS_AVERAGED || slots.some((slot) => slot?.stride)) {
    playShots(chain, slots, shots, random);
    return;
  }
  levelShares(chain, shots).forEach((shares, index) => {
    const [stage, slot] = [chain.stages[index], slots[index]];
    if (slot && stage.acquisition.action.protocol === 'trace') addTrace(stage, slot, slot.bin, shares, shots, random);
    else if (slot) averageInto(slot, stage, shares, shots, random);
  });
}
