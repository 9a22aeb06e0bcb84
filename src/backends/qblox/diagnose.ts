// The checks of `tuneup doctor`. They read the cluster's description, and change and play nothing.
import { messageOf } from '../../common/errors.js';
import { formatQuantity } from '../../common/units.js';
import { driveClock, drivePort, readoutClock, readoutPort } from '../../operations/names.js';
import type { Finding } from '../backend.js';
import { readTruth } from '../virtual/chip-folder.js';
import { Bridge } from './cluster/bridge.js';
import { Connection, type Greeting, problemWithModule } from './cluster/connection.js';
import { endpointsOf } from './cluster/endpoints.js';
import { fixedFrequencyOf, layoutOfWiring } from './hardware/chip-wiring.js';
import type { Hardware } from './hardware/hardware.js';
import { routeOf } from './hardware/route.js';
import { type QbloxSetup, readSetup } from './settings.js';

async function attempt(check: string, run: () => Finding[] | Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await run();
  } catch (error) {
    return [{ check, status: 'failed', detail: messageOf(error) }];
  }
}

function checkWiring(hardware: Hardware): Finding[] {
  const { qubits, feedlines } = layoutOfWiring(hardware);
  for (const qubit of qubits) {
    routeOf(hardware, drivePort(qubit), driveClock(qubit));
    routeOf(hardware, readoutPort(qubit), readoutClock(qubit));
  }
  const detail = `${qubits.length} qubits with a drive and a readout, on ${feedlines.length} feedlines`;
  return [
    { check: 'wiring', status: qubits.length ? 'ok' : 'warning', detail },
    ...hardware.warnings.map((warning): Finding => ({ check: 'hardware file', status: 'warning', detail: warning })),
  ];
}

function checkOscillators({ hardware, settings }: QbloxSetup): Finding[] {
  return hardware.oscillators
    .filter(({ name }) => !Object.hasOwn(settings.oscillators, name))
    .map(({ name }) => {
      const frequency = fixedFrequencyOf(hardware, name);
      const advice =
        frequency === undefined
          ? 'has no lo_freq, so jobs that use it are refused'
          : `must be set by hand to ${formatQuantity(frequency, 'Hz', 12)}`;
      return { check: name, status: 'warning', detail: `it has no driver under backend.oscillators, and ${advice}` };
    });
}

function checkClusters({ clusters }: Hardware, greeting: Greeting, isDummy: boolean): Finding[] {
  return clusters.map(({ name, modules }) => {
    const { firmware, status } = greeting.clusters[name];
    const problems = modules.flatMap((module) => problemWithModule(greeting, module) ?? []);
    if (problems.length) return { check: name, status: 'failed', detail: problems.join('; ') };
    if (isDummy)
      return {
        check: name,
        status: 'warning',
        detail: 'the vendor’s dummy cluster: programs are assembled, and nothing is measured',
      };
    const detail = `${modules.length} modules as in the hardware file; firmware ${firmware}; ${status}`;
    return { check: name, status: /OKAY/.test(status) ? 'ok' : 'warning', detail };
  });
}

async function checkConnection(setup: QbloxSetup): Promise<Finding[]> {
  const endpoints = endpointsOf(setup);
  const bridge = await Bridge.start(setup);
  try {
    const greeting = await new Connection(bridge, endpoints, setup.settings.timeout).greet();
    return [
      { check: 'driver', status: 'ok', detail: `qblox-instruments ${greeting.driver}` },
      ...checkClusters(setup.hardware, greeting, endpoints.isDummy),
    ];
  } finally {
    await bridge.close();
  }
}

function checkVirtualChip({ labFolder }: QbloxSetup): Finding[] {
  const { name, qubits } = readTruth(labFolder);
  return [
    { check: 'virtual chip', status: 'ok', detail: `${name}: ${qubits.length} qubits behind the Q1ASM interpreter` },
  ];
}

export function diagnose(settings: Record<string, unknown>, labFolder: string): Promise<Finding[]> {
  return attempt('Qblox settings', async () => {
    const setup = readSetup(settings, labFolder);
    return [
      ...(await attempt('wiring', () => checkWiring(setup.hardware))),
      ...checkOscillators(setup),
      ...(await attempt('connection', () =>
        setup.settings.address === 'virtual' ? checkVirtualChip(setup) : checkConnection(setup),
      )),
    ];
  });
}
