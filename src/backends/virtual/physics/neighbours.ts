// What coupled neighbours do to a qubit that is simulated alone: their drives leak to it, and their states shift it.

import { add, argument, complex, magnitude, multiply, ONE, polar, ZERO } from '../../../common/complex.js';
import type { Complex } from '../../../common/numbers.js';
import type { Waveform } from '../../../operations/waveform.js';
import type { Crosstalk, QubitTruth, Transmon } from '../truth.js';
import { diagonalStates, SIZE } from './density.js';
import { Evolution, type Kick, type Surroundings } from './evolution.js';
import { Memo3 } from './memo.js';
import { ANGULAR, endOf, firstIndex, type Play, phaseGained, playsBetween } from './play.js';
import { driveGain } from './propagator.js';
import type { Timeline } from './timeline.js';

const { abs, asin, sin, exp, hypot, max, min, floor } = Math;

const SMALLEST_KICK = 3e-4;

/** How far either qubit's frequency moves when the other is in 1: |11⟩ is repelled by |20⟩ and |02⟩. */
export function staticZz(a: Transmon, b: Transmon, strength: number): number {
  const repulsion = (gap: number): number =>
    (gap < 0 ? -1 : 1) * (hypot(gap / 2, Math.SQRT2 * strength) - abs(gap) / 2);
  const detuning = a.frequency - b.frequency;
  return repulsion(-detuning - a.anharmonicity) + repulsion(detuning - b.anharmonicity);
}

/** From `time` until the next one, the excitation only decays. */
export interface Excitation {
  readonly time: number;
  readonly excess: number;
}

/** A qubit's mean level above the thermal one through a shot, were it alone and read out without error. */
export function excitationsOf(qubit: QubitTruth, { drive, acquisitions }: Timeline): Excitation[] {
  const evolution = new Evolution({ ...qubit, t2Star: qubit.t2Echo });
  const thermal = qubit.thermalPopulation;
  const states = diagonalStates([1 - thermal, thermal], []);
  const total = (k: number): number => states[k] + states[SIZE + k];
  const excitations = [{ time: 0, excess: 0 }];
  let [now, next] = [0, 0];
  for (const play of drive) {
    for (; acquisitions[next]?.start <= play.start; next++) {
      const time = max(now, acquisitions[next].start);
      evolution.run(states, [], now, time);
      states.set(diagonalStates([total(0)], [0, total(1), total(2)]));
      now = time;
    }
    evolution.run(states, [play], now, endOf(play));
    now = endOf(play);
    excitations.push({
      time: play.start + floor(play.duration / 2),
      excess: max(0, total(1) + 2 * total(2) - thermal),
    });
  }
  return excitations;
}

export interface Neighbour {
  readonly qubit: QubitTruth;
  readonly zz: number;
  readonly crosstalk: Crosstalk;
  readonly drive: readonly Play[];
  excitations(): readonly Excitation[];
}

/** Between its pulses the neighbour is a classical bit. */
function shiftBy({ qubit, zz, excitations }: Neighbour, from: number, to: number): Complex {
  if (zz === 0) return ONE;
  const history = excitations();
  let factor = ONE;
  for (let index = firstIndex(history, ({ time }) => time > from) - 1; history[index]?.time < to; index++) {
    const { time, excess } = history[index];
    const [first, last] = [max(from, time), min(to, history[index + 1]?.time ?? to)];
    const excited = min(1, excess * exp((time - (first + last) / 2) / (qubit.t1 * 1e9)));
    factor = multiply(factor, add(complex(1 - excited, 0), polar(excited, ANGULAR * zz * (last - first))));
  }
  return factor;
}

function spectrumAt({ i, q }: Waveform, detuning: number): Complex {
  let total = ZERO;
  for (let t = 0; t < i.length; t++) total = add(total, multiply(complex(i[t], q[t]), polar(1, detuning * (t + 0.5))));
  return total;
}

export class Neighbourhood implements Surroundings {
  private readonly spectra = new Memo3<{ size: number; phase: number }>();

  constructor(
    private readonly qubit: QubitTruth,
    private readonly neighbours: readonly Neighbour[],
  ) {}

  kicksBetween(from: number, to: number): Kick[] {
    const kicks: Kick[] = [];
    for (const neighbour of this.neighbours) {
      for (const play of playsBetween(neighbour.drive, from, to)) {
        const kick = play.condition === undefined && this.kickBy(neighbour, play);
        if (kick) kicks.push(kick);
      }
    }
    return kicks.sort((a, b) => a.time - b.time);
  }

  shiftBetween(from: number, to: number): Complex {
    return this.neighbours.reduce((factor, neighbour) => multiply(factor, shiftBy(neighbour, from, to)), ONE);
  }

  /** A shaped pulse acts through its spectrum at this qubit's frequency, and a flat one as a detuned Rabi drive. */
  private kickBy({ qubit: source, crosstalk }: Neighbour, play: Play): Kick | undefined {
    const { shape, duration, amplitude, frequency } = play;
    if (this.qubit.driveRate === 0) return undefined;
    const drive = crosstalk.amplitude * amplitude * driveGain(source, shape ? 0 : amplitude * amplitude);
    const detuning = ANGULAR * (frequency - this.qubit.frequency);
    const spectrum =
      shape &&
      this.spectra.get(shape, frequency, 0, () => {
        const value = spectrumAt(shape, detuning);
        return { size: magnitude(value), phase: argument(value) };
      });
    const angle = spectrum ? drive * spectrum.size : detunedRabiAngle(drive, detuning, duration);
    if (!(abs(angle) >= SMALLEST_KICK)) return undefined;
    const phase = play.phase + crosstalk.phase - phaseGained(this.qubit.frequency, play.start);
    return {
      time: play.start + floor(duration / 2),
      angle,
      phase: phase + (spectrum?.phase ?? (detuning * duration) / 2),
    };
  }
}

function detunedRabiAngle(drive: number, detuning: number, duration: number): number {
  const rate = hypot(drive, detuning);
  return 2 * asin((drive / rate) * sin((rate * duration) / 2));
}
