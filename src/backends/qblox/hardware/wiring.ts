// The connectivity graph, followed from each port of the chip to the channels that reach it.
import { unknownName } from '../../../common/suggest.js';
import { type Channel, type Connection, channelPath, moduleName } from './hardware.js';
import type { Instruments } from './instruments.js';
import type { ClocksByWire } from './old-style.js';
import type { Remarks } from './remarks.js';
import { CHANNEL_NAMES, type HardwareFile } from './schema.js';

/** Quantify tells which clock a laser serves from the name of its modulator. */
const LASER_CLOCKS = { spinpump_laser: 'ge1', green_laser: 'ionization', red_laser: 'ge0' };

type Graph = Map<string, Set<string>>;

const instrumentOf = (node: string): string => node.split('.')[0];
const isPort = (node: string): boolean => !node.includes('.') && node.includes(':');

function graphOf(file: HardwareFile): Graph {
  const graph: Graph = new Map();
  const join = (a: string, b: string): unknown => graph.set(a, (graph.get(a) ?? new Set<string>()).add(b));
  for (const [sources, targets] of file.connectivity.graph) {
    for (const source of sources) {
      for (const target of targets) {
        join(source, target);
        join(target, source);
      }
    }
  }
  return graph;
}

function problemWithNode(node: string, file: HardwareFile, { clusters, channels }: Instruments): string | undefined {
  if (isPort(node) || channels.has(node)) return undefined;
  if (!node.includes('.')) return 'expected INSTRUMENT.CONNECTOR or ELEMENT:PORT';
  const [instrument, slot, ...rest] = node.split('.');
  const described = file.hardware_description;
  if (!Object.hasOwn(described, instrument)) return unknownName('instrument', instrument, Object.keys(described));
  const cluster = clusters.find(({ name }) => name === instrument);
  if (!cluster) return undefined;
  const module = cluster.modules.find((candidate) => `module${candidate.slot}` === slot);
  if (!module)
    return `${instrument} has no ${slot} (its slots: ${cluster.modules.map((known) => known.slot).join(', ')})`;
  return unknownName(`${module.type} channel`, rest.join('.'), CHANNEL_NAMES[module.type]);
}

class Wiring {
  private readonly graph: Graph;

  constructor(
    private readonly file: HardwareFile,
    private readonly instruments: Instruments,
    private readonly clocks: ClocksByWire,
    private readonly remarks: Remarks,
  ) {
    this.graph = graphOf(file);
  }

  ports(): Record<string, Connection[]> {
    for (const node of this.graph.keys()) {
      const problem = problemWithNode(node, this.file, this.instruments);
      if (problem) this.remarks.problems.push(`connectivity.graph: "${node}": ${problem}`);
    }
    return Object.fromEntries([...this.graph.keys()].filter(isPort).map((port) => [port, this.connectionsOf(port)]));
  }

  private connectionsOf(port: string): Connection[] {
    const all = [...(this.graph.get(port) ?? [])].flatMap((node): Connection[] => {
      const channel = this.instruments.channels.get(node);
      return channel ? [{ channel }] : isPort(node) ? [] : this.throughMixer(instrumentOf(node), port);
    });
    const connections = [...new Map(all.map((connection) => [channelPath(connection.channel), connection])).values()];
    const outputs = connections.filter(({ channel }) => channel.direction === 'output');
    const hasChoice =
      outputs.length > 1 || new Set(connections.map(({ channel }) => moduleName(channel.module))).size > 1;
    const chosen = connections.map(({ clocks, ...rest }) =>
      hasChoice ? { ...rest, clocks: this.clocks.get(`${channelPath(rest.channel)} ${port}`) ?? clocks } : rest,
    );
    return chosen.flatMap((connection) => [connection, ...this.impliedInputs(connection, chosen)]);
  }

  private throughMixer(mixer: string, port: string): Connection[] {
    const neighbours = [...this.graph].flatMap(([node, others]) => (instrumentOf(node) === mixer ? [...others] : []));
    const channels = neighbours.flatMap((node) => this.instruments.channels.get(node) ?? []);
    const oscillator = this.instruments.oscillators.find(({ name }) =>
      neighbours.some((node) => instrumentOf(node) === name),
    );
    if (!oscillator || channels.length === 0) {
      const reason = `${mixer} is wired to no ${oscillator ? 'module' : 'local oscillator'}`;
      this.remarks.unsupported.push({ key: 'connectivity.graph', reason, scope: port });
    }
    const laser = Object.entries(LASER_CLOCKS).find(([name]) => mixer.includes(name));
    return channels.map((channel) => ({ channel, oscillator, clocks: laser && [`${port.split(':')[0]}.${laser[1]}`] }));
  }

  /** Before version 0.2 of the file, a readout module's inputs need no wire of their own. */
  private impliedInputs({ channel, clocks }: Connection, all: readonly Connection[]): Connection[] {
    const { module, mode } = channel;
    const hasInput = all.some((other) => other.channel.direction === 'input' && other.channel.module === module);
    if (this.file.version === '0.2' || hasInput || mode === 'digital' || !module.type.startsWith('QRM')) return [];
    const names = mode === 'complex' ? ['complex_input_0'] : ['real_input_0', 'real_input_1'];
    return names.map((name) => ({
      channel: this.instruments.channels.get(`${moduleName(module)}.${name}`) as Channel,
      clocks,
    }));
  }
}

export function readPorts(
  file: HardwareFile,
  instruments: Instruments,
  clocks: ClocksByWire,
  remarks: Remarks,
): Record<string, Connection[]> {
  return new Wiring(file, instruments, clocks, remarks).ports();
}
