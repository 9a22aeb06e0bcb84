// Dispersive readout: what comes back from a feedline with one qubit held in a level.

import {
  add,
  complex,
  divide,
  grown,
  integral,
  multiply,
  ONE,
  polar,
  scale,
  subtract,
  ZERO,
} from '../../../common/complex.js';
import type { Complex } from '../../../common/numbers.js';
import type { Waveform } from '../../../operations/waveform.js';
import type { Feedline, Notch, QubitTruth, Resonator } from '../truth.js';
import { resonanceUnder } from './photons.js';
import { ANGULAR, endOf, type Play, phaseGained } from './play.js';

const { PI, SQRT2, exp, max } = Math;

/** An acquisition as the chip sees it. Times count from its start, and phases from its clock's. */
export interface Window {
  readonly duration: number;
  readonly frequency: number;
  /** Flat, in time order, and none past the end. They may start before the window does. */
  readonly tones: readonly Play[];
}

/** `size` · e^(rate · (t − from)), between `from` and `to`. */
interface Exponential {
  readonly from: number;
  readonly to: number;
  readonly size: Complex;
  readonly rate: Complex;
}

function transmission({ frequency, linewidth, depth, asymmetry }: Notch, probe: number): Complex {
  return subtract(ONE, divide(polar(depth, asymmetry), complex(1, (2 * (probe - frequency)) / linewidth)));
}

/** Two poles with a flat top, and the standing wave that a mismatch sets up. */
function bandPass({ bandwidth, ripple, period, phase }: NonNullable<Feedline['filter']>, detuning: number): Complex {
  const x = (2 * detuning) / bandwidth;
  return divide(add(ONE, polar(ripple, phase - (2 * PI * detuning) / period)), complex(1 - x * x, SQRT2 * x));
}

export class ReadoutLine {
  private readonly others: readonly Resonator[];

  constructor(
    readonly qubit: QubitTruth,
    readonly feedline: Feedline,
    onLine: readonly QubitTruth[],
  ) {
    this.others = onLine.filter(({ name }) => name !== qubit.name).map(({ resonator }) => resonator);
  }

  mean(window: Window, level: number): Complex {
    let total = ZERO;
    for (const { from, to, size, rate } of this.response(window, level)) {
      const first = max(from, 0);
      if (to > first)
        total = add(total, multiply(multiply(size, grown(rate, first - from)), integral(rate, to - first)));
    }
    return scale(total, 1 / window.duration);
  }

  trace(window: Window, level: number): Waveform {
    const [i, q] = [new Float64Array(window.duration), new Float64Array(window.duration)];
    for (const { from, to, size, rate } of this.response(window, level)) {
      for (let t = max(from, 0); t < to; t++) {
        const sample = multiply(size, grown(rate, t + 0.5 - from));
        i[t] += sample.real;
        q[t] += sample.imag;
      }
    }
    return { i, q };
  }

  /** The cable, with its slope and its filter. */
  private cable(frequency: number): Complex {
    const { gain, phase, centre, slope, cableDelay, filter } = this.feedline;
    const tilt = Math.min(4, exp(slope * (frequency - centre)));
    const cable = polar(gain * tilt, phase - phaseGained(frequency, cableDelay * 1e9));
    return filter ? multiply(cable, bandPass(filter, frequency - centre)) : cable;
  }

  /** Where photons are counted, a strong tone punches out any resonator that it meets, whoever it is meant for. */
  private otherNotches(tones: readonly Play[]): Notch[] {
    const moved = this.others.map((other) =>
      other.photons ? { ...other, frequency: resonanceUnder(other, tones, 0) } : other,
    );
    return [...moved, ...this.feedline.modes];
  }

  /** What becomes of a tone: the part that meets this qubit's resonator, and the part that goes by it. */
  private paths(frequency: number, notches: readonly Notch[]): { meeting: Complex; passing: Complex } {
    const [cable, { bypass }] = [this.cable(frequency), this.feedline];
    if (bypass === undefined) {
      const line = notches.reduce((total, notch) => multiply(total, transmission(notch, frequency)), cable);
      return { meeting: line, passing: line };
    }
    const peaks = notches.map((notch) => subtract(transmission(notch, frequency), ONE));
    return { meeting: cable, passing: multiply(cable, peaks.reduce(add, complex(bypass, 0))) };
  }

  /** The tone less the field that the resonator leaks, which rings up and down at half its linewidth. */
  private response({ duration, frequency, tones }: Window, level: number): Exponential[] {
    const { linewidth, depth, asymmetry } = this.qubit.resonator;
    const resonance = resonanceUnder(this.qubit.resonator, tones, level);
    const ringing = complex((-ANGULAR * linewidth) / 2, ANGULAR * (resonance - frequency));
    const leak = polar(-depth, asymmetry);
    const notches = this.otherNotches(tones);
    const terms: Exponential[] = [];
    let field = ZERO;
    tones.forEach((tone, index) => {
      const [from, to, next] = [tone.start, endOf(tone), tones[index + 1]?.start ?? duration];
      const [sent, { meeting, passing }] = [polar(tone.amplitude, tone.phase), this.paths(tone.frequency, notches)];
      const beat = complex(0, ANGULAR * (tone.frequency - frequency));
      const steady = divide(multiply(sent, meeting), complex(1, (2 * (tone.frequency - resonance)) / linewidth));
      const transient = subtract(field, steady);
      terms.push({ from, to, size: add(multiply(sent, passing), multiply(leak, steady)), rate: beat });
      terms.push({ from, to, size: multiply(leak, transient), rate: ringing });
      field = add(multiply(steady, grown(beat, to - from)), multiply(transient, grown(ringing, to - from)));
      if (next > to) terms.push({ from: to, to: next, size: multiply(leak, field), rate: ringing });
      field = multiply(field, grown(ringing, next - to));
    });
    return terms;
  }
}
