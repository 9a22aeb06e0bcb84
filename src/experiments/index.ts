import { allXy } from './allxy.js';
import { gateCheck } from './checks/gate-check.js';
import { readoutCheck } from './checks/readout-check.js';
import { dispersiveShift } from './dispersive-shift.js';
import { drag } from './drag.js';
import { dynamicalDecoupling } from './dynamical-decoupling.js';
import { echo } from './echo.js';
import { efSpectroscopy } from './ef-spectroscopy.js';
import { errorAmplification } from './error-amplification.js';
import type { Experiment } from './experiment.js';
import { iqDistribution } from './iq-distribution.js';
import { PAIR_EXPERIMENTS } from './pairs/index.js';
import { punchOut } from './punch-out.js';
import { qubitSpectroscopy } from './qubit-spectroscopy.js';
import { rabi } from './rabi.js';
import { ramsey } from './ramsey.js';
import { randomizedBenchmarking } from './randomized-benchmarking.js';
import { readoutAmplitude } from './readout-amplitude.js';
import { readoutFrequency } from './readout-frequency.js';
import { resonatorSpectroscopy } from './resonator-spectroscopy.js';
import { t1 } from './t1.js';
import { t2Star } from './t2-star.js';
import { timeOfFlight } from './time-of-flight.js';
import { x90Amplification } from './x90-amplification.js';

export const EXPERIMENTS: readonly Experiment[] = [
  timeOfFlight,
  resonatorSpectroscopy,
  punchOut,
  qubitSpectroscopy,
  rabi,
  ramsey,
  drag,
  errorAmplification,
  x90Amplification,
  iqDistribution,
  readoutFrequency,
  readoutAmplitude,
  t1,
  t2Star,
  echo,
  dynamicalDecoupling,
  dispersiveShift,
  efSpectroscopy,
  allXy,
  randomizedBenchmarking,
  readoutCheck,
  gateCheck,
  ...PAIR_EXPERIMENTS,
];
