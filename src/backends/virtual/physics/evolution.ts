// Carries one qubit's states through its pulses and the waits between them.
import type { Complex } from '../../../common/numbers.js';
import type { Transmon } from '../truth.js';
import { type Rates, ratesOf, relax, rotateQubit, SIZE, transform, turnFrame } from './density.js';
import { Ensemble } from './ensemble.js';
import { endOf, type Play, phaseGained } from './play.js';
import { Propagators } from './propagator.js';

const { cos, sin, exp, tanh, max } = Math;

/** Slow noise is followed exactly only where refocusing it could matter; elsewhere it simply dephases. */
const SHORTEST_REFOCUSED_NS = 50;
const SMALLEST_REFOCUSED_COHERENCE = 0.005;
const CORRELATION_TIME_IN_T2 = 0.005;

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

export class Evolution {
  readonly rates: Rates;
  private readonly slowRate: number;
  private readonly propagators: Propagators;

  constructor(
    readonly qubit: Transmon,
    private readonly surroundings?: Surroundings,
  ) {
    this.rates = ratesOf(qubit);
    this.slowRate = 1e-9 * max(0, 1 / qubit.t2Star - 1 / qubit.t2Echo);
    this.propagators = new Propagators(qubit);
  }

  /**
   * Evolves `states` in place, from `from` to `to`. Conditional plays act only on the second half.
   * Coherences at the end are exact only with `isCoherent`; a measurement does not need them.
   */
  run(states: Float64Array, plays: readonly Play[], from: number, to: number, isCoherent = false): Float64Array {
    const ensemble = new Ensemble(states, this.slowRate);
    const kicks = this.surroundings?.kicksBetween(from, to) ?? [];
    let [now, lastPulse, next] = [from, from, 0];
    const waitUntil = (time: number, isLast: boolean): void => {
      for (; next < kicks.length && kicks[next].time < time; next++) {
        now = this.wait(ensemble, lastPulse, now, kicks[next].time, true);
        this.kick(ensemble, kicks[next]);
      }
      now = this.wait(ensemble, lastPulse, now, time, isCoherent || !isLast);
    };
    for (const play of plays) {
      waitUntil(play.start, false);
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
    return this.rates.dephasing * (sincePulse - this.qubit.correlatedShare * span * tanh(sincePulse / span));
  }

  private wait(ensemble: Ensemble, lastPulse: number, from: number, to: number, isCoherent: boolean): number {
    const time = to - from;
    if (time <= 0) return from;
    const dephased = this.dephasedBy(to - lastPulse) - this.dephasedBy(from - lastPulse);
    for (const part of ensemble.parts) relax(part, this.rates, time, dephased);
    if (!isCoherent) return to;
    const matters = ensemble.coherence() >= SMALLEST_REFOCUSED_COHERENCE;
    const shift = matters ? this.surroundings?.shiftBetween(from, to) : undefined;
    const isFollowed = matters && time >= SHORTEST_REFOCUSED_NS && this.slowRate > 0;
    const kept = isFollowed ? 1 : exp(-this.slowRate * time);
    for (const part of ensemble.parts) turnFrame(part, kept * (shift?.real ?? 1), kept * (shift?.imag ?? 0));
    if (isFollowed) ensemble.precess(time);
    return to;
  }
}
