import { pythonEnvironment } from '../../src/common/python.js';

/** For the hook that calls `qbloxPython`: a first install through plain pip takes minutes. */
export const INSTALL_TIMEOUT_MS = 900_000;

/** The interpreter of the one environment with the vendor's driver, q1simulator and Quantify. */
export const qbloxPython = () =>
  pythonEnvironment(['qblox-instruments==1.1.1', 'q1simulator==1.3.4', 'pyqt5', 'quantify-scheduler==0.28.1']);
