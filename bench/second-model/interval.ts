// A transmon between two readouts: from the level that one left, the chances of each level at the next.
import type { Transmon } from './chip.js';
import type { Burst, Drive, Tone } from './drive.js';
import { diagonal, idle, type Matrix, transform } from './qutrit.js';

const { PI, exp, sqrt, ceil } = Math;

/** Quasi-static noise is summed over this many standard deviations each way. */
const NOISE_REACH = 4;

/** A transmon during one job. */
export interface Driven {
  readonly qubit: Transmon;
  readonly t1: number;
  readonly drive: Drive;
}

/**
 * Gaussian dephasing has two parts. Each free wait τ has a frequency of its own, and dephases by exp(−2 (τ/echo)²).
 * The rest holds through a shot, so an echo removes it. That part is summed on a grid fine enough to have no revival.
 */
function staticDetunings({ gaussian }: Transmon, bursts: readonly Burst[]): { detuning: number; weight: number }[] {
  if (!gaussian || bursts.length < 2) return [{ detuning: 0, weight: 1 }];
  const spread = sqrt(2 / gaussian.ramsey ** 2 - 4 / gaussian.echo ** 2);
  const free = bursts.slice(1).reduce((total, { start }, index) => total + start - bursts[index].end, 0) * 1e-9;
  const spacing = (2 * PI) / (spread * free + NOISE_REACH + 1);
  const half = ceil(NOISE_REACH / spacing);
  const sigmas = Array.from({ length: 2 * half + 1 }, (_, index) => (index - half) * spacing);
  const total = sigmas.reduce((sum, x) => sum + exp((-x * x) / 2), 0);
  return sigmas.map((x) => ({ detuning: x * spread, weight: exp((-x * x) / 2) / total }));
}

export class Interval {
  /** The feedback bits that its pulses depend on. */
  readonly conditions: readonly string[];
  private readonly known: (readonly number[] | undefined)[] = [];
  private readonly bursts: (Burst[][] | undefined)[] = [];

  /** Times are nanoseconds into the point. `photons` are those left in the resonator at `start`, for each level. */
  constructor(
    private readonly driven: Driven,
    private readonly start: number,
    private readonly end: number,
    private readonly tones: readonly Tone[],
    private readonly photons: (level: number) => number,
  ) {
    this.conditions = [...new Set(tones.flatMap(({ condition }) => condition ?? []))];
  }

  /** Bit k of `bits` is the value of `conditions[k]`. */
  chances(level: number, bits: number): readonly number[] {
    this.known[3 * bits + level] ??= this.solve(level, bits);
    return this.known[3 * bits + level] as readonly number[];
  }

  private solve(level: number, bits: number): number[] {
    const { qubit, drive } = this.driven;
    const isPlayed = ({ condition }: Tone): boolean =>
      !condition || (bits >> this.conditions.indexOf(condition)) % 2 > 0;
    this.bursts[bits] ??= qubit.tones.map(({ offset }) => drive.bursts(this.tones.filter(isPlayed), offset));
    const chances = [0, 0, 0];
    for (const [index, bursts] of this.bursts[bits].entries()) {
      const tone = qubit.tones[index];
      for (const { detuning, weight } of staticDetunings(qubit, bursts)) {
        const state = this.evolve(level, bursts, 2 * PI * tone.offset, detuning);
        for (let end = 0; end < 3; end++) chances[end] += tone.weight * weight * state[8 * end];
      }
    }
    return chances;
  }

  /** In the frame of the qubit's frequency. The bursts hold `offset` already; `noise` acts between their slices. */
  private evolve(level: number, bursts: readonly Burst[], offset: number, noise: number): Matrix {
    const { qubit, t1 } = this.driven;
    const state = diagonal(Number(level === 0), Number(level === 1), Number(level === 2));
    const [kappa, pull] = [2 * PI * qubit.linewidth, 4 * PI * qubit.chi];
    let photons = bursts.length ? this.photons(level) : 0;

    // In all, n photons that leak away multiply the coherence by exp(−n · i·pull / (κ + i·pull)).
    const pass = (nanoseconds: number, isFree: boolean, turn: number): void => {
      const time = nanoseconds * 1e-9;
      const lost = photons > 1e-9 ? photons * (1 - exp(-kappa * time)) : 0;
      photons -= lost;
      const share = (lost * pull) / (kappa * kappa + pull * pull);
      const slow = isFree && qubit.gaussian ? 2 * (time / qubit.gaussian.echo) ** 2 : 0;
      const angle = turn + (noise + (isFree ? offset : 0)) * time - share * kappa;
      const extraAngle = isFree ? 2 * PI * qubit.anharmonicity * time : 0;
      const dephasing = (qubit.dephasing * time) / qubit.t1 + slow + share * pull;
      idle(state, angle, extraAngle, time / t1, dephasing, qubit.thermalPopulation);
    };

    let now = this.start;
    for (const { start, end, frame, slices } of bursts) {
      const phaseAt = (time: number): number =>
        frame.phase - 2 * PI * (qubit.frequency - frame.frequency) * time * 1e-9;
      if (start > now) pass(start - now, true, 0);
      for (let index = 0; index < slices.length; index++) {
        const { unitary, length } = slices[index];
        pass(length / 2, false, index === 0 ? -phaseAt(start) : 0);
        transform(state, unitary);
        pass(length / 2, false, index === slices.length - 1 ? phaseAt(end) : 0);
      }
      now = end;
    }
    if (this.end > now) pass(this.end - now, true, 0);
    return state;
  }
}
