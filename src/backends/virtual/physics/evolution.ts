// Carries one qubit's states through its pulses and the waits between them.
import type { Complex } from '../../../common/numbers.js';
import type { Transmon } from '../truth.js';
import { type Rates, ratesOf, relax, rotateQubit, SIZE, transform, turnFrame } from './density.js';
import { Ensemble } from './ensemble.js';
import { strongestTone } from './mixer.js';
import type { LeftoverPhotons } from './photons.js';
import { ANGULAR, endOf, type Play, phaseGained } from './play.js';
import { Propagators } from './propagator.js';

const { cos, sin, exp, tanh, max } = Math;

/** Slow noise is followed exactly only where refocusing it could matter; elsewhere it simply dephases. */
const SHORTEST_REFOCUSED_NS = 50;
const SMALLEST_REFOCUSED_COHERENCE = 0.005;
const CORRELATION_TIME_IN_T2 = 0.005;

const middleOf = ({ start, duration }: Play): number => start + duration / 2;

/** A small instant rotation about an axis in the equator of the qubit's frame. */
export interface Kick {
  readonly time: number;
  readonly angle: number;
  readonly phase: number;
}

export interface Surroundings {
  /** In time order. */
  kicksBetween(from: number, to: number): readonly Kick[];
  /** The factor by which the neighbours' states multiply ρ01 over a wait. */
  shiftBetween(from: number, to: number): Complex;
}

/** Dephasing that is not at a constant rate, in nanoseconds. Each term adds to the decay exponent of ρ01. */
interface SlowNoise {
  /** A wait t since the last pulse adds this times t², even in an echo. */
  readonly curvature: number;
  /** A detuning that an echo refocuses adds `rate` · t + `spread` · t². */
  readonly rate: number;
  readonly spread: number;
}

/** The terms with which the echo and the Ramsey fringe fall to 1/e at the qubit's two T2. */
function slowNoiseOf({ t1, t2Echo, t2Star, gaussianShare }: Transmon, { dephasing }: Rates): SlowNoise {
  if (gaussianShare === undefined) return { curvature: 0, rate: 1e-9 * max(0, 1 / t2Star - 1 / t2Echo), spread: 0 };
  const curvature = (2e-18 * gaussianShare * max(0, 1 / t2Echo - 0.5 / t1)) / t2Echo;
  const time = 1e9 * t2Star;
  return { curvature, rate: 0, spread: max(0, (1 - t2Star / (2 * t1) - dephasing * time) / time ** 2 - curvature) };
}

export class Evolution {
  readonly rates: Rates;
  private readonly branches: readonly Branch[];

  constructor(
    readonly qubit: Transmon,
    surroundings?: Surroundings,
    leftover?: LeftoverPhotons,
  ) {
    this.rates = ratesOf(qubit);
    const offsets = qubit.splitting ? [-qubit.splitting / 2, qubit.splitting / 2] : [0];
    this.branches = offsets.map((offset) => new Branch(qubit, offset, surroundings, leftover));
  }

  /**
   * Evolves `states` in place, from `from` to `to`. Conditional plays act only on the second half.
   * Coherences at the end are exact only with `isCoherent`; a measurement does not need them.
   */
  run(states: Float64Array, plays: readonly Play[], from: number, to: number, isCoherent = false): Float64Array {
    const tones = this.qubit.mixer ? plays.map((play) => strongestTone(this.qubit, play)) : plays;
    const [first, second] = this.branches;
    const other = second?.run(states.slice(), tones, from, to, isCoherent);
    first.run(states, tones, from, to, isCoherent);
    if (other) for (let k = 0; k < states.length; k++) states[k] = (states[k] + other[k]) / 2;
    return states;
  }
}

/** The qubit at one of its frequencies, `offset` Hz from the frame in which its states are kept. */
class Branch {
  private readonly rates: Rates;
  private readonly slow: SlowNoise;
  private readonly propagators: Propagators;
  private readonly slowDecay = (time: number): number => exp(-(this.slow.rate + this.slow.spread * time) * time);

  constructor(
    private readonly qubit: Transmon,
    private readonly offset: number,
    private readonly surroundings?: Surroundings,
    private readonly leftover?: LeftoverPhotons,
  ) {
    this.rates = ratesOf(qubit);
    this.slow = slowNoiseOf(qubit, this.rates);
    this.propagators = new Propagators(qubit, offset);
  }

  run(states: Float64Array, plays: readonly Play[], from: number, to: number, isCoherent: boolean): Float64Array {
    const ensemble = new Ensemble(states, this.slowDecay);
    const ringDown = plays.length > 1 ? this.leftover?.before(plays[0].start) : undefined;
    const kicks = this.surroundings?.kicksBetween(from, to) ?? [];
    let [now, lastPulse, next] = [from, from, 0];
    const waitUntil = (time: number, isLast: boolean): void => {
      for (; next < kicks.length && kicks[next].time < time; next++) {
        now = this.wait(ensemble, lastPulse, now, kicks[next].time, true);
        this.kick(ensemble, kicks[next]);
      }
      now = this.wait(ensemble, lastPulse, now, time, isCoherent || !isLast);
    };
    let previous: Play | undefined;
    for (const play of plays) {
      waitUntil(play.start, false);
      // What photons do from the middle of one pulse to that of the next is applied between the two.
      const factor = previous && ringDown?.(middleOf(previous), middleOf(play));
      if (factor) for (const part of ensemble.parts) turnFrame(part, factor.real, factor.imag);
      previous = play;
      this.play(ensemble, play);
      now = lastPulse = endOf(play);
    }
    waitUntil(to, true);
    ensemble.settle();
    return states;
  }

  private drive(states: Float64Array, play: Play, from: number): void {
    const phase = play.phase - phaseGained(this.qubit.frequency, play.start);
    const re = cos(phase);
    const im = sin(phase);
    turnFrame(states, re, -im, from);
    transform(states, this.propagators.of(play), from);
    turnFrame(states, re, im, from);
  }

  private play({ parts }: Ensemble, play: Play): void {
    for (const part of parts) {
      const skipped = play.condition === undefined ? 0 : part.length / 2;
      if (skipped >= SIZE) relax(part, this.rates, play.duration, this.rates.dephasing * play.duration, skipped);
      this.drive(part, play, skipped);
    }
  }

  private kick({ parts }: Ensemble, { angle, phase }: Kick): void {
    const re = cos(phase);
    const im = sin(phase);
    for (const part of parts) {
      turnFrame(part, re, -im);
      rotateQubit(part, angle);
      turnFrame(part, re, im);
    }
  }

  /** Noise with a correlation time τ dephases a wait t between π pulses by t − 2τ·tanh(t / 2τ), and not by t. */
  private dephasedBy(sincePulse: number): number {
    const span = 2e9 * CORRELATION_TIME_IN_T2 * this.qubit.t2Echo;
    const linear = this.rates.dephasing * (sincePulse - this.qubit.correlatedShare * span * tanh(sincePulse / span));
    return linear + this.slow.curvature * sincePulse * sincePulse;
  }

  private wait(ensemble: Ensemble, lastPulse: number, from: number, to: number, isCoherent: boolean): number {
    const time = to - from;
    if (time <= 0) return from;
    const dephased = this.dephasedBy(to - lastPulse) - this.dephasedBy(from - lastPulse);
    for (const part of ensemble.parts) relax(part, this.rates, time, dephased);
    if (!isCoherent) return to;
    const matters = ensemble.coherence() >= SMALLEST_REFOCUSED_COHERENCE;
    const shift = matters ? this.surroundings?.shiftBetween(from, to) : undefined;
    const isFollowed = matters && time >= SHORTEST_REFOCUSED_NS && this.slow.rate + this.slow.spread > 0;
    const kept = isFollowed ? 1 : this.slowDecay(time);
    for (const part of ensemble.parts) turnFrame(part, kept * (shift?.real ?? 1), kept * (shift?.imag ?? 0));
    const slip = ANGULAR * this.offset * time;
    if (slip) for (const part of ensemble.parts) turnFrame(part, cos(slip), sin(slip));
    if (isFollowed) ensemble.precess(time);
    return to;
  }
}
