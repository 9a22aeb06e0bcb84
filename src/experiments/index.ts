import { dynamicalDecoupling } from './coherence/dynamical-decoupling.js';
import { echo } from './coherence/echo.js';
import { t1 } from './coherence/t1.js';
import { t2Star } from './coherence/t2-star.js';
import type { Experiment } from './experiment.js';
import { PAIR_EXPERIMENTS } from './pairs/index.js';
import { allXy } from './qubit/allxy.js';
import { drag } from './qubit/drag.js';
import { efSpectroscopy } from './qubit/ef-spectroscopy.js';
import { errorAmplification } from './qubit/error-amplification.js';
import { gateCheck } from './qubit/gate-check.js';
import { qubitSpectroscopy } from './qubit/qubit-spectroscopy.js';
import { rabi } from './qubit/rabi.js';
import { ramsey } from './qubit/ramsey.js';
import { randomizedBenchmarking } from './qubit/randomized-benchmarking.js';
import { x90Amplification } from './qubit/x90-amplification.js';
import { dispersiveShift } from './readout/dispersive-shift.js';
import { iqDistribution } from './readout/iq-distribution.js';
import { punchOut } from './readout/punch-out.js';
import { readoutAmplitude } from './readout/readout-amplitude.js';
import { readoutCheck } from './readout/readout-check.js';
import { readoutFrequency } from './readout/readout-frequency.js';
import { resetCheck } from './readout/reset-check.js';
import { resonatorSpectroscopy } from './readout/resonator-spectroscopy.js';
import { timeOfFlight } from './readout/time-of-flight.js';
import { followingReadoutPhase } from './toolkit/readout-phase.js';

export const EXPERIMENTS: readonly Experiment[] = [
  timeOfFlight,
  resonatorSpectroscopy,
  punchOut,
  qubitSpectroscopy,
  rabi,
  ...[ramsey, drag, errorAmplification, x90Amplification].map(followingReadoutPhase),
  iqDistribution,
  readoutFrequency,
  readoutAmplitude,
  resetCheck,
  ...[t1, t2Star, echo, dynamicalDecoupling].map(followingReadoutPhase),
  dispersiveShift,
  efSpectroscopy,
  ...[allXy, randomizedBenchmarking].map(followingReadoutPhase),
  readoutCheck,
  gateCheck,
  ...PAIR_EXPERIMENTS,
];

/** A lab's own experiment may have a built-in one's name. */
export const isBuiltIn = (experiment: Experiment): boolean => EXPERIMENTS.includes(experiment);
