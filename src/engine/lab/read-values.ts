import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { Lab } from './lab.js';

/** A copy of a lab's calibration set, by default at its latest revision. It needs no server, and works during a run. */
export function readValues(labFolder: string, revision?: number): CalibrationSet {
  const lab = Lab.open(labFolder);
  try {
    return lab.store.revisions.read(revision);
  } finally {
    lab.close();
  }
}
