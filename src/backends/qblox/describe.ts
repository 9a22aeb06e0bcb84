import { JOB_OVERHEAD_SECONDS } from '../../compiler/points.js';
import type { BackendDescription } from '../backend.js';
import type { QbloxJob } from './emit/output.js';
import { isEachQubitInOneCluster, layoutOfWiring, sharedResources } from './hardware/chip-wiring.js';
import type { Hardware } from './hardware/hardware.js';

export function describeHardware(hardware: Hardware): BackendDescription {
  const layout = layoutOfWiring(hardware);
  return {
    capabilities: { feedback: isEachQubitInOneCluster(hardware, layout.qubits), trace: true },
    layout,
    resources: sharedResources(hardware, layout.qubits),
  };
}

/** How long a job keeps the instrument busy. */
export function secondsOf({ nanoseconds }: QbloxJob): number {
  return nanoseconds * 1e-9 + JOB_OVERHEAD_SECONDS;
}
