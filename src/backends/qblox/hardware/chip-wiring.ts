// What the wiring says of the chip: its qubits, couplings and feedlines, and what they compete for.
import type { ChipLayout } from '../../../calibration/layout.js';
import { driveClock, drivePort, qubitNameSchema, readoutClock, readoutPort } from '../../../operations/names.js';
import type { SharedResource } from '../../backend.js';
import { SEQUENCERS_PER_MODULE } from '../emit/limits.js';
import { type Channel, type Connection, channelPath, type Hardware, isDriven, moduleName } from './hardware.js';
import { connectionsOf } from './route.js';

/** The NCOs span 1 GHz, of which this leaves room for a scan around each resonator. */
const READOUT_BAND = 850e6;

const driveOf = (hardware: Hardware, qubit: string): Connection | undefined =>
  connectionsOf(hardware, drivePort(qubit), driveClock(qubit)).find(({ channel }) => channel.direction === 'output');

function readoutOf(hardware: Hardware, qubit: string): Channel | undefined {
  const channels = connectionsOf(hardware, readoutPort(qubit), readoutClock(qubit)).map(({ channel }) => channel);
  const hasInput = channels.some(({ direction }) => direction === 'input');
  return hasInput ? channels.find(({ direction }) => direction === 'output') : undefined;
}

function grouped(pairs: readonly (readonly [key: string, qubit: string])[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [key, qubit] of pairs) groups.set(key, [...(groups.get(key) ?? []), qubit]);
  return groups;
}

const feedlinesOf = (hardware: Hardware, qubits: readonly string[]): Map<string, string[]> =>
  grouped(qubits.map((qubit) => [channelPath(readoutOf(hardware, qubit) as Channel), qubit]));

/** The names before the colon in the ports, in natural order. */
export function elementsIn({ ports }: Hardware): string[] {
  const names = new Set(Object.keys(ports).map((port) => port.split(':')[0]));
  return [...names].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
}

/** A qubit has a drive and a readout that Tuneup can use. A port of an element named `A_B` couples the qubits A and B. */
export function layoutOfWiring(hardware: Hardware): ChipLayout {
  const elements = elementsIn(hardware).filter((name) => qubitNameSchema.safeParse(name).success);
  const qubits = elements.filter((name) =>
    [driveOf(hardware, name)?.channel, readoutOf(hardware, name)].every(
      (channel) => channel && isDriven(channel.module),
    ),
  );
  const couplings = elements.flatMap((name) => {
    const first = qubits.find((qubit) => name.startsWith(`${qubit}_`) && qubits.includes(name.slice(qubit.length + 1)));
    const second = name.slice((first?.length ?? 0) + 1);
    return first === undefined || first === second ? [] : [[first, second] as const];
  });
  return { qubits, couplings, feedlines: [...feedlinesOf(hardware, qubits).values()] };
}

/** Feedback needs no cable between clusters when each qubit is driven and read by the same one. */
export function isEachQubitInOneCluster(hardware: Hardware, qubits: readonly string[]): boolean {
  return qubits.every(
    (qubit) => driveOf(hardware, qubit)?.channel.module.cluster === readoutOf(hardware, qubit)?.module.cluster,
  );
}

/** Qubits behind one drive oscillator go one at a time, since a search moves it. */
export function sharedResources(hardware: Hardware, qubits: readonly string[]): SharedResource[] {
  const drives = qubits.map((qubit) => ({ qubit, ...(driveOf(hardware, qubit) as Connection) }));
  const lines = [...drives, ...qubits.map((qubit) => ({ qubit, channel: readoutOf(hardware, qubit) as Channel }))];
  const modules = grouped(lines.map(({ qubit, channel }) => [moduleName(channel.module), qubit]));
  const sequencers = [...modules].map(([name, users]) => {
    const distinct = [...new Set(users)];
    const linesPerQubit = distinct.length < users.length ? 2 : 1;
    return { name: `the sequencers of ${name}`, qubits: distinct, capacity: SEQUENCERS_PER_MODULE / linesPerQubit };
  });
  const sources = grouped(
    drives.map(({ qubit, channel, oscillator }) => [oscillator?.name ?? channelPath(channel), qubit]),
  );
  const oscillators = [...sources].map(([name, users]) => ({
    name: `the drive through ${name}`,
    qubits: users,
    capacity: 1,
  }));
  const band = { variable: 'readout_frequencies', width: READOUT_BAND };
  const feedlines = [...feedlinesOf(hardware, qubits)].map(([name, users]) => ({
    name: `the readout through ${name}`,
    qubits: users,
    capacity: users.length,
    band,
  }));
  return [
    ...[...sequencers, ...oscillators].filter((resource) => resource.qubits.length > resource.capacity),
    ...feedlines,
  ];
}

/** The frequency that the file gives an external oscillator, if it gives just one. */
export function fixedFrequencyOf({ ports, channelOptions }: Hardware, name: string): number | undefined {
  const served = Object.values(ports)
    .flat()
    .filter(({ channel, oscillator }) => oscillator?.name === name && channel.direction === 'output');
  const given = new Set(served.flatMap(({ channel }) => channelOptions[channelPath(channel)]?.loFrequency ?? []));
  return given.size === 1 ? [...given][0] : undefined;
}
