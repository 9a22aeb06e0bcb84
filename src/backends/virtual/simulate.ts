import { Random } from '../../common/random.js';
import type { Program } from '../../compiler/program.js';
import type { ChannelData, JobData } from '../../compiler/slice.js';
import type { Job } from '../backend.js';
import { chainOf } from './physics/chain.js';
import { Chip } from './physics/chip.js';
import { pairChains } from './physics/pair-chain.js';
import { Playback } from './physics/playback.js';
import { sample } from './physics/sampling.js';
import type { ChipTruth } from './truth.js';

/** Plays a program on the chip, from thermal equilibrium. The noise depends only on the chip's seed and on `place`. */
export function simulate(truth: ChipTruth, program: Program, place: Job['place']): JobData {
  const playback = new Playback(new Chip(truth), program);
  const channels = new Map<string, ChannelData>();
  // Each qubit has a stream of its own, so its noise does not depend on who shares the program.
  const stream = (...labels: (string | number)[]): Random =>
    new Random(truth.seed, 'shots', place.run, place.job, ...labels);
  const waiting = new Set(playback.qubits);
  for (const name of waiting) {
    const partner = playback.crossResonantWith(name).find((other) => waiting.has(other));
    const group = partner === undefined ? [name] : [name, partner];
    const tracks = group.map((member) => playback.track(member));
    const chains =
      partner === undefined
        ? [chainOf(tracks[0])]
        : pairChains(playback.pair(name, partner), tracks, (meeting) => stream(...group, meeting));
    group.forEach((member, index) => {
      sample(chains[index], program.shots, stream(member), channels);
      waiting.delete(member);
    });
  }
  return Object.fromEntries(channels);
}
