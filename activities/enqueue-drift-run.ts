import type { BackendDescription } from '../src/backends/backend.js';
import { driftRequest, trackedQubits } from '../src/engine/drift/request.js';
import type { DriftSettings } from '../src/engine/drift/settings.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { DRIFT_RUN } from '../src/store/drift-log.js';
import { chipClock } from './chip.js';
import type { LabControl } from './run-control.js';

interface DriftRun {
  readonly lab: Lab;
  readonly control: LabControl;
  readonly backend: BackendDescription;
  readonly settings: DriftSettings;
  readonly targets?: readonly string[];
  readonly workflowId: string;
}

/** Puts a drift run in the chip's queue, and returns its run. */
export function enqueueDriftRun({ lab, control, backend, settings, targets, workflowId }: DriftRun): Promise<number> {
  const qubits = trackedQubits(lab.store, lab.layout(backend.layout).qubits, targets);
  return control.enqueue(driftRequest(lab.store, settings, qubits, chipClock(backend)), DRIFT_RUN, workflowId);
}
