// The whole of bring-up, from design values and with no options, under each condition of ordinary labs.
import { expect, test } from '@jest/globals';
import { BenchTop } from '../support/bench-top.js';

const MOST_TRANSITIONS = 0.02;

/** The seed, the number of qubits, and the size of each condition. */
const CASES = {
  'a readout 20 dB too strong': [1, 1, { 'loud-readout': 20 }],
  'a readout 12 dB too strong, with transitions from 60 photons': [2, 1, { 'loud-readout': 12, 'fragile-readout': 60 }],
  'a π amplitude of 0.04': [3, 1, { 'strong-drive': 17.5 }],
  'resonators 80 MHz off together': [4, 2, { 'shifted-comb': 80e6 }],
  'resonators 150 MHz off together, and one missing': [5, 3, { 'shifted-comb': -150e6, 'missing-resonator': 1 }],
  'transitions from 15 photons': [6, 1, { 'fragile-readout': 15, 'short-t1': 45e-6, 'poor-amplifier': 0.08 }],
  'a short T1 and a poor amplifier': [7, 1, { 'fragile-readout': 40, 'short-t1': 12e-6, 'poor-amplifier': 0.03 }],
  'a resonator 0.3 MHz wide': [8, 1, { 'narrow-resonator': 0.3e6 }],
  'two frequencies': [9, 1, { 'two-frequencies': 150e3 }],
  'Gaussian decays': [10, 1, { 'gaussian-dephasing': 35e-6 }],
  'a π amplitude of 2.7 at 40 ns': [11, 1, { 'weak-drive': 19 }],
  'reflection behind 300 ns of cable': [12, 1, { reflection: 0.9, 'cable-delay': 300e-9 }],
  'transmission, and a qubit 600 MHz off': [13, 1, { transmission: 0.01, 'far-qubit': 600e6 }],
  'a Purcell filter, and a mixer’s spurs': [14, 1, { 'purcell-filter': 2, spurs: 24 }],
  '10% crosstalk at 25 MHz': [15, 2, { crosstalk: 0.1 }],
  'a readout phase that walks by 12° a job': [16, 1, { 'phase-walk': 12 }],
  'a T1 that switches by a factor of 2.5': [17, 1, { 'switching-t1': 2.5 }],
  'a readout 10 times too weak': [18, 1, { 'quiet-readout': 20 }],
  'no parametric amplifier': [19, 1, { 'no-amplifier': 0.03 }],
  'both powers 25 dB too strong': [20, 1, { 'loud-readout': 25, 'strong-drive': 25 }],
  'both powers 25 dB too weak': [21, 1, { 'quiet-readout': 25, 'weak-drive': 25 }],
  'a resonator 10 MHz wide, and a T1 of 5 µs': [22, 1, { 'wide-resonator': 10e6, 'short-t1': 5e-6 }],
  'a resonator 0.2 MHz wide, and a T1 of 500 µs': [23, 1, { 'narrow-resonator': 0.2e6, 'long-t1': 500e-6 }],
} as const;

test.each(Object.entries(CASES))('bring-up copes with %s', async (_, [seed, count, sizes]) => {
  const conditions: any[] = Object.entries(sizes).map(([name, size]) => ({ name, size }));
  const bench = await BenchTop.wild(count, seed, conditions).walk();
  const scores = Object.entries(bench.score());
  const broken = bench.truth.qubits.filter(({ fault }) => fault).map((qubit) => qubit.name);
  expect({
    wrong: bench.wrongValues(),
    refusedNeedlessly: [...bench.refused].filter(([qubit]) => !broken.includes(qubit)),
    calibratedThoughBroken: broken.filter((qubit) => !bench.refused.has(qubit)),
    disturbed: scores
      .filter(([qubit]) => !bench.refused.has(qubit))
      .map(([, { truth }]) => truth.readout_transition_probabilities)
      .filter((chance) => chance > MOST_TRANSITIONS),
  }).toEqual({ wrong: [], refusedNeedlessly: [], calibratedThoughBroken: [], disturbed: [] });
});
