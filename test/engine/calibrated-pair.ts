import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { generateTable } from '../../src/backends/virtual/generate-table.js';
import { scorePairs } from '../../src/backends/virtual/score.js';
import { BenchTop } from '../support/bench-top.js';

export const PAIR = 'q0-q1';

/** Two qubits after bring-up (run-1) and two-qubit (run-2). */
export async function calibratedPair(seed = 4) {
  const qubits = generateTable(2, 1).qubits.map((row, index) => ({
    ...row,
    frequency: 5e9 - index * 110e6,
    t1: 120e-6,
    t2Echo: 80e-6,
  }));
  const top = new BenchTop(
    buildTruth({ name: 'pair', qubits, couplings: [{ qubits: ['q0', 'q1'], strength: 2e6 }] }, { seed }),
  );
  await top.walk();
  return top.walk('two-qubit');
}

/** By the chip's truth, what is out of bounds on the targets that the lab calls calibrated. */
export function faultsOf(top: BenchTop): string[] {
  const isCalibrated = (target) => states[target]?.status === 'calibrated';
  const [states, scores] = [top.states(), top.score()];
  const ofQubits = top.qubits.filter(isCalibrated).flatMap((qubit) => {
    const { truth, x180Error, x90Error, bestX180Error } = scores[qubit];
    const off = (name) => Math.abs(top.number(qubit, name) - truth[name]);
    const shares = {
      frequency: off('xy_pulse_frequencies') / 20e3,
      amplitude: off('x180_pulse_amplitudes') / truth.x180_pulse_amplitudes / 0.005,
      t1: off('t1') / truth.t1 / 0.15,
      echo: off('t2_echo') / truth.t2_echo / 0.15,
      t2Star: off('t2_star') / truth.t2_star / 0.3,
      x180: (x180Error! - bestX180Error) / 1e-4,
      x90: (x90Error! - bestX180Error) / 1e-4,
    };
    return Object.entries(shares).flatMap(([name, share]) =>
      share <= 1 ? [] : `${qubit} ${name}: ${share} times its bound`,
    );
  });
  const pair = isCalibrated(PAIR) && scorePairs(top.truth, top.set)[PAIR];
  return pair && !(pair.zx90Error! <= 2 * pair.zx90CoherenceLimit!)
    ? [...ofQubits, `${PAIR}: ${pair.zx90Error}`]
    : ofQubits;
}
