import type { Accuracy } from '../../experiments/accuracy.js';
import type { Graph } from './graph.js';

const GATE_ACCURACY: Accuracy = {
  xy_pulse_frequencies: { absolute: 20e3 },
  x180_pulse_amplitudes: { relative: 0.005 },
};

const COHERENCE_ACCURACY: Accuracy = {
  t1: { relative: 0.15 },
  t2_echo: { relative: 0.15 },
  t2_star: { relative: 0.3 },
};

/** Without it, every experiment waits. */
const RESET_CHECK = { experiment: 'reset-check', optional: true };

const bringUp: Graph = {
  name: 'bring-up',
  summary: 'From design values to calibrated, benchmarked single-qubit gates',
  accuracy: { ...GATE_ACCURACY, ...COHERENCE_ACCURACY },
  nodes: [
    { experiment: 'resonator-spectroscopy', mostCandidates: 4 },
    { experiment: 'qubit-spectroscopy', after: ['resonator-spectroscopy'] },
    { experiment: 'rabi', after: ['qubit-spectroscopy'], confirms: ['resonator-spectroscopy', 'qubit-spectroscopy'] },
    // The readout comes early because it makes every later shot cheaper. T1 sets its waits and bounds its length.
    { name: 'rough-readout', experiment: 'readout-amplitude', after: ['rabi'], options: { stage: 'rough' } },
    { name: 'rough-t1', experiment: 't1', after: ['rough-readout'], options: { stage: 'rough', precision: 0.3 } },
    { experiment: 'readout-frequency', after: ['rough-t1'], options: { check: false }, optional: true },
    { experiment: 'readout-amplitude', after: ['readout-frequency'], options: { stage: 'fine' } },
    { ...RESET_CHECK, after: ['readout-amplitude'] },
    // T1 suffers most from a poor reset, so it is played before the readout's phase has had time to wander.
    { experiment: 't1', after: ['reset-check'] },
    { experiment: 'ramsey', after: ['reset-check'] },
    { experiment: 'drag', after: ['ramsey'] },
    { experiment: 'error-amplification', after: ['drag'] },
    { experiment: 'x90-amplification', after: ['error-amplification'] },
    // It renews the discriminator for the resets of all that follows.
    { experiment: 'iq-distribution', after: ['x90-amplification', 't1'] },
    { experiment: 'echo', after: ['iq-distribution'] },
    { experiment: 't2-star', after: ['echo'], optional: true },
    { experiment: 'randomized-benchmarking', after: ['t2-star'], optional: true },
  ],
};

const retune: Graph = {
  name: 'retune',
  summary: 'The discriminator, frequency and pulses of a chip that was calibrated before',
  accuracy: GATE_ACCURACY,
  maxAge: 0,
  nodes: [
    { experiment: 'iq-distribution' },
    { ...RESET_CHECK, after: ['iq-distribution'] },
    { experiment: 'ramsey', after: ['reset-check'] },
    { experiment: 'drag', after: ['ramsey'] },
    { experiment: 'error-amplification', after: ['drag'] },
    { experiment: 'x90-amplification', after: ['error-amplification'] },
  ],
};

const characterize: Graph = {
  name: 'characterize',
  summary: 'Coherence, anharmonicity, dispersive shift and gate quality, with no pulse changed',
  accuracy: COHERENCE_ACCURACY,
  maxAge: 0,
  nodes: [
    RESET_CHECK,
    { experiment: 't1', after: ['reset-check'] },
    { experiment: 'ef-spectroscopy', after: ['t1'] },
    { experiment: 'dispersive-shift', after: ['t1'] },
    { experiment: 'allxy', after: ['t1'] },
    { experiment: 'echo', after: ['t1'] },
    { experiment: 't2-star', after: ['echo'], optional: true },
    { experiment: 'dynamical-decoupling', after: ['echo'] },
    { experiment: 'randomized-benchmarking', after: ['echo'] },
  ],
};

const twoQubit: Graph = {
  name: 'two-qubit',
  summary: 'A calibrated, benchmarked ZX90 on each coupled pair of a chip that has had its bring-up',
  nodes: [
    { experiment: 'ef-spectroscopy', optional: true },
    RESET_CHECK,
    { experiment: 'zz', after: ['reset-check'], optional: true },
    { experiment: 'cross-resonance', after: ['ef-spectroscopy', 'reset-check'] },
    { experiment: 'zx90-amplification', after: ['cross-resonance'] },
    { experiment: 'zx90-benchmarking', after: ['zx90-amplification'] },
  ],
};

export const NAMED_GRAPHS: readonly Graph[] = [bringUp, retune, characterize, twoQubit];
