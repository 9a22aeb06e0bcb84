// The spurs of a drive's mixer, whose oscillator follows the carrier at a fixed intermediate frequency.
import type { Transmon } from '../truth.js';
import { type Play, phaseGained } from './play.js';

const { abs, min } = Math;

/** Of a pulse's carrier, its image and the oscillator's leakage, the one that drives a line of the qubit the most. */
export function strongestTone({ mixer, frequency, anharmonicity }: Transmon, play: Play): Play {
  if (!mixer) return play;
  const spur = (offset: number, amplitude: number): Play => ({
    ...play,
    amplitude,
    frequency: play.frequency + offset,
    phase: play.phase + phaseGained(offset, play.start),
  });
  const effect = (tone: Play): number => {
    const detuning = tone.frequency - frequency;
    return abs(tone.amplitude) / min(abs(detuning), abs(detuning - anharmonicity / 2), abs(detuning - anharmonicity));
  };
  const image = spur(-2 * mixer.intermediateFrequency, mixer.image * play.amplitude);
  const leakage = { ...spur(-mixer.intermediateFrequency, mixer.leakage), shape: undefined };
  return [image, leakage].reduce((best, tone) => (effect(tone) > effect(best) ? tone : best), play);
}
