// The feedline and its resonators: what a readout pulse returns, and what it does to the qubit.
import type { WireEnvelope } from '../../src/backends/process/protocol.js';
import type { Random } from '../../src/common/random.js';
import { type Chip, DEFAULT_READOUT_AMPLITUDE, type Transmon } from './chip.js';

const { PI, cos, sin, exp, sqrt, log, abs, min, max, ceil, floor } = Math;

const PUNCH_OUT_PHOTONS = 200;
/** The resonator's shift for each level, in units of χ. */
const PULLS = [0, -2, -3.6];
/** On resonance, the resonator adds this multiple of the incoming wave to the outgoing one. */
const DEPTHS = { notch: -0.85, reflection: -1.8, transmission: 0.85 };
const PURCELL = { centre: 7.09e9, width: 500e6, rippleDecibels: 2, ripplePeriod: 37e6 };
/** A jump between levels happens at the end of one of this many parts of the pulse. */
const PARTS = 40;
const LONGEST_STEP = 16e-9;

export type Complex = readonly [re: number, im: number];

export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
export const polar = (size: number, angle: number): Complex => [size * cos(angle), size * sin(angle)];
const lorentzian = (detuning: number, width: number): Complex =>
  polar(1 / Math.hypot(1, (2 * detuning) / width), -Math.atan((2 * detuning) / width));

/** A readout pulse, and its acquisition's window in seconds from the start of the pulse. */
export interface Probe {
  readonly frequency: number;
  readonly amplitude: number;
  readonly duration: number;
  readonly envelope: WireEnvelope;
  readonly windowStart: number;
  readonly windowLength: number;
}

/** The cables and the filter. */
function lineAt({ cableDelay, hasPurcellFilter }: Chip, frequency: number): Complex {
  const delay = polar(1, -2 * PI * frequency * cableDelay);
  if (!hasPurcellFilter) return delay;
  const ripple = 10 ** ((PURCELL.rippleDecibels / 40) * sin((2 * PI * frequency) / PURCELL.ripplePeriod));
  return times(times(delay, [ripple, 0]), lorentzian(frequency - PURCELL.centre, PURCELL.width));
}

/** Running totals at the end of each part of the pulse, for a qubit that stays in one level. */
interface Path {
  readonly i: number[];
  readonly q: number[];
  /** The expected number of jumps of any kind, and of those that the photons cause. */
  readonly jumps: number[];
  readonly lifts: number[];
  readonly survival: number;
  readonly finalPhotons: number;
}

/** Signals are in √(photons a second). The resonator of `qubit` is integrated; the others are steady, with qubits in 0. */
export class Readout {
  /** The signal of the latest shot. */
  i = 0;
  q = 0;
  private readonly paths: (Path | undefined)[] = [];
  /** The outgoing wave is `direct` times the envelope, plus `emitted` times the resonator's field over its greatest. */
  private readonly direct: Complex;
  private readonly emitted: Complex;
  private readonly flux: number;

  constructor(
    private readonly chip: Chip,
    private readonly probe: Probe,
    private readonly qubit: Transmon | undefined,
    private readonly t1: number,
  ) {
    const depth = DEPTHS[chip.geometry];
    const isThrough = chip.geometry === 'transmission';
    const meanWidth = exp(chip.qubits.reduce((sum, { linewidth }) => sum + log(linewidth), 0) / chip.qubits.length);
    const scale = sqrt((chip.photons * PI * meanWidth) / abs(depth)) / DEFAULT_READOUT_AMPLITUDE;
    const incoming = times([scale * probe.amplitude, 0], lineAt(chip, probe.frequency));
    let others: Complex = [isThrough ? 0 : 1, 0];
    for (const other of chip.qubits.filter((each) => each !== qubit && each.hasResonator)) {
      const [re, im] = times([depth, 0], lorentzian(probe.frequency - other.resonator, other.linewidth));
      others = isThrough ? [others[0] + re, others[1] + im] : times(others, [1 + re, im]);
    }
    this.flux = incoming[0] ** 2 + incoming[1] ** 2;
    this.direct = times(incoming, others);
    this.emitted = times(isThrough ? incoming : this.direct, [depth, 0]);
  }

  path(level: number): Path {
    this.paths[level] ??= this.integrate(level);
    return this.paths[level];
  }

  /** Plays one shot, and returns the level that it leaves. At a jump, the field changes at once to the new level's. */
  shoot(first: number, random: Random): number {
    let level = first;
    let path = this.path(level);
    let draw = random.uniform();
    this.i = path.i[PARTS];
    this.q = path.q[PARTS];
    if (draw < path.survival) return level;
    for (let part = 0; ; draw = random.uniform()) {
      const due = path.jumps[part] - log(draw);
      if (due >= path.jumps[PARTS]) return level;
      do part++;
      while (path.jumps[part] < due);
      const lifted = (path.lifts[part] - path.lifts[part - 1]) / (path.jumps[part] - path.jumps[part - 1]);
      if (random.uniform() < lifted) level = level === 0 ? this.chip.groundLiftsTo : 2;
      else level = level === 1 ? 0 : 1;
      const next = this.path(level);
      this.i += next.i[PARTS] - next.i[part] - path.i[PARTS] + path.i[part];
      this.q += next.q[PARTS] - next.q[part] - path.q[PARTS] + path.q[part];
      path = next;
    }
  }

  /** The resonance for a level, which the photons move from its dressed frequency to the bare one. */
  private resonance({ resonator, chi, punchOutShift }: Transmon, level: number, photons: number): number {
    const x = photons / PUNCH_OUT_PHOTONS;
    const dressing = this.chip.punchesOutGradually ? 1 / sqrt(1 + 3 * x) : 1 / (1 + x * x);
    return resonator - punchOutShift + (punchOutShift + PULLS[level] * chi) * dressing;
  }

  private integrate(level: number): Path {
    const { chip, qubit, direct, emitted } = this;
    const { frequency, duration, envelope, windowStart, windowLength } = this.probe;
    const steps = ceil(duration / PARTS / LONGEST_STEP);
    const dt = duration / PARTS / steps;
    const opens = windowStart - chip.cableDelay;
    const lastStep = max(PARTS * steps, ceil((opens + windowLength) / dt));
    const halfKappa = PI * (qubit?.linewidth ?? 1);
    const mostPhotons = (abs(DEPTHS[chip.geometry]) * this.flux) / halfKappa;
    const thermal = qubit?.thermalPopulation ?? 0;
    const relaxation = qubit ? [thermal, 1 - thermal, 2][level] / this.t1 : 0;
    const lifting = qubit ? [1e5, 1e6, 0][level] / qubit.transitionPhotons ** 4 : 0;

    const [i, q, jumps, lifts] = [[0], [0], [0], [0]];
    let [fieldRe, fieldIm, photons, finalPhotons, sumI, sumQ, lifted] = [0, 0, 0, 0, 0, 0, 0];
    let [detuning, keptRe, keptIm] = [Infinity, 0, 0];
    for (let step = 0; step < lastStep; step++) {
      const isOn = step < PARTS * steps;
      const sample = floor((step + 0.5) * dt * 1e9);
      const inRe = isOn ? (envelope.i?.[sample] ?? 1) : 0;
      const inIm = isOn ? (envelope.q?.[sample] ?? 0) : 0;
      let meanRe = 0;
      let meanIm = 0;
      if (qubit) {
        // d(field)/dt = κ/2 · input − (κ/2 + i·detuning) · field, solved over a step in which the detuning holds.
        const now = 2 * PI * (frequency - this.resonance(qubit, level, photons));
        if (abs(now - detuning) > 1e-4 * halfKappa) {
          detuning = now;
          keptRe = exp(-halfKappa * dt) * cos(now * dt);
          keptIm = -exp(-halfKappa * dt) * sin(now * dt);
        }
        const norm = halfKappa * halfKappa + detuning * detuning;
        const steadyRe = (halfKappa * (inRe * halfKappa + inIm * detuning)) / norm;
        const steadyIm = (halfKappa * (inIm * halfKappa - inRe * detuning)) / norm;
        const changeRe = (fieldRe - steadyRe) * (keptRe - 1) - (fieldIm - steadyIm) * keptIm;
        const changeIm = (fieldRe - steadyRe) * keptIm + (fieldIm - steadyIm) * (keptRe - 1);
        meanRe = steadyRe - (changeRe * halfKappa + changeIm * detuning) / (norm * dt);
        meanIm = steadyIm - (changeIm * halfKappa - changeRe * detuning) / (norm * dt);
        fieldRe += changeRe;
        fieldIm += changeIm;
        photons = mostPhotons * (fieldRe * fieldRe + fieldIm * fieldIm);
      }
      const weight = max(0, min((step + 1) * dt, opens + windowLength) - max(step * dt, opens)) / windowLength;
      sumI += weight * (direct[0] * inRe - direct[1] * inIm + emitted[0] * meanRe - emitted[1] * meanIm);
      sumQ += weight * (direct[0] * inIm + direct[1] * inRe + emitted[0] * meanIm + emitted[1] * meanRe);
      if (!isOn) continue;
      const isLast = step === PARTS * steps - 1;
      // The ring-down lifts the qubit too, at a rate that falls four times as fast as the photons.
      lifted += lifting * photons * photons * photons * photons * (isLast ? dt + 1 / (8 * halfKappa) : dt);
      finalPhotons = photons;
      if ((step + 1) % steps > 0) continue;
      i.push(sumI);
      q.push(sumQ);
      lifts.push(lifted);
      jumps.push(lifted + relaxation * (step + 1) * dt);
    }
    [i[PARTS], q[PARTS]] = [sumI, sumQ];
    return { i, q, jumps, lifts, survival: exp(-jumps[PARTS]), finalPhotons };
  }
}
