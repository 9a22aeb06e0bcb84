// Where the instruments are. An address comes from the lab's configuration, and from nowhere else.
import { unknownName } from '../../../common/suggest.js';
import { problemsIn } from '../../../common/validate.js';
import type { Cluster } from '../hardware/hardware.js';
import type { QbloxSetup } from '../settings.js';

const DUMMY = 'dummy';

export interface Endpoints {
  readonly clusters: readonly (
    | { readonly name: string; readonly host: string; readonly port?: number }
    | { readonly name: string; readonly dummy: Readonly<Record<number, string>> }
  )[];
  readonly oscillators: readonly { readonly name: string; readonly driver: string; readonly address: string }[];
  readonly isDummy: boolean;
}

function endpointOf({ name, modules }: Cluster, address: string): Endpoints['clusters'][number] {
  if (address === DUMMY) return { name, dummy: Object.fromEntries(modules.map(({ slot, type }) => [slot, type])) };
  const [, host, port] = /^\[?(.+?)\]?(?::(\d+))?$/.exec(address) as RegExpExecArray;
  return { name, host, port: port === undefined ? undefined : Number(port) };
}

function problemsWithAddress({ settings: { address }, hardware }: QbloxSetup): string[] {
  const names = hardware.clusters.map(({ name }) => name);
  const form =
    names.length > 1 ? `{${names.map((name) => `"${name}": "HOST"`).join(', ')}}` : 'its host name or IP address';
  if (address === null || address === undefined) {
    return [
      `backend.address: the cluster's address is missing. Set it to ${form}, or to "dummy" for the vendor's dummy cluster`,
    ];
  }
  if (typeof address === 'string') {
    return names.length > 1 && address !== DUMMY
      ? [`backend.address: there are ${names.length} clusters; write ${form}`]
      : [];
  }
  const given = Object.keys(address);
  return [
    ...given
      .filter((name) => !names.includes(name))
      .map((name) => `backend.address: ${unknownName('cluster', name, names)}`),
    ...names
      .filter((name) => !given.includes(name))
      .map((name) => `backend.address: the address of ${name} is missing`),
    ...(Object.values(address).some((one) => one === DUMMY || one === 'virtual')
      ? ['backend.address: "dummy" and "virtual" stand for all the clusters, and are written alone']
      : []),
  ];
}

/** Throws an InputError that names what the configuration lacks. */
export function endpointsOf(setup: QbloxSetup): Endpoints {
  const {
    settings: { address, oscillators },
    hardware,
  } = setup;
  const known = hardware.oscillators.map(({ name }) => name);
  const strangers = Object.keys(oscillators).filter((name) => !known.includes(name));
  const problems = [
    ...problemsWithAddress(setup),
    ...strangers.map((name) => `backend.oscillators: ${unknownName('local oscillator', name, known)}`),
  ];
  if (!address || problems.length) throw problemsIn('tuneup.json', problems);
  const isDummy = address === DUMMY;
  return {
    clusters: hardware.clusters.map((cluster) =>
      endpointOf(cluster, typeof address === 'string' ? address : address[cluster.name]),
    ),
    oscillators: isDummy ? [] : Object.entries(oscillators).map(([name, entry]) => ({ name, ...entry })),
    isDummy,
  };
}
