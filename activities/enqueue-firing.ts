import type { BackendDescription } from '../src/backends/backend.js';
import { firingRequest, trackedQubits } from '../src/graph/drift/firing.js';
import { DRIFT_RUN } from '../src/store/drift-log.js';
import type { DriftSettings } from '../src/store/drift-settings.js';
import type { Lab } from '../src/store/lab.js';
import { chipClock } from './chip.js';
import type { LabDesk } from './desk.js';

interface Firing {
  readonly lab: Lab;
  readonly desk: LabDesk;
  readonly backend: BackendDescription;
  readonly settings: DriftSettings;
  readonly targets?: readonly string[];
  readonly workflowId: string;
}

/** Puts a firing in the chip's queue, and returns its run. */
export function enqueueFiring({ lab, desk, backend, settings, targets, workflowId }: Firing): Promise<number> {
  const qubits = trackedQubits(lab.store, lab.layout(backend.layout).qubits, targets);
  return desk.enqueue(firingRequest(lab.store, settings, qubits, chipClock(backend)), DRIFT_RUN, workflowId);
}
