import { InputError } from '../../../common/errors.js';
import { unknownName } from '../../../common/suggest.js';
import { problemsIn } from '../../../common/validate.js';
import {
  type Channel,
  type ChannelOptions,
  type Connection,
  channelPath,
  DEFAULT_OPTIONS,
  type Hardware,
  isDriven,
  type LocalOscillator,
  type Module,
  type ModuleType,
  moduleName,
  type PortClockOptions,
} from './hardware.js';

/** All that the hardware file says of one port and clock, which is what one sequencer serves. */
export interface Route {
  readonly port: string;
  readonly clock: string;
  readonly module: Module & { readonly type: ModuleType };
  readonly output?: Channel;
  /** None, one complex or real input, or both real ones. */
  readonly inputs: readonly Channel[];
  /** The external oscillator; an RF module uses its own. */
  readonly oscillator?: LocalOscillator;
  readonly options: PortClockOptions;
}

export function connectionsOf(hardware: Pick<Hardware, 'ports'>, port: string, clock: string): Connection[] {
  const connections = Object.hasOwn(hardware.ports, port) ? hardware.ports[port] : [];
  return connections.filter(({ clocks }) => clocks?.includes(clock) ?? true);
}

function unsupportedIn(hardware: Hardware, scopes: readonly (string | undefined)[], portClock: string): string[] {
  return hardware.unsupported
    .filter(({ scope }) => scopes.includes(scope))
    .map(({ key, reason }) => `${key}: ${reason} (needed for ${portClock})`);
}

function problemsWith(hardware: Hardware, portClock: string, channels: readonly Channel[]): string[] {
  const [{ module }] = channels;
  const problems = unsupportedIn(hardware, [moduleName(module), module.cluster], portClock);
  const paths = channels.map(channelPath).join(' and ');
  if (!isDriven(module)) {
    problems.push(
      `${portClock} is on ${moduleName(module)}, a ${module.type}; Tuneup drives QCM, QRM and their RF kinds`,
    );
  } else if (channels.some((channel) => moduleName(channel.module) !== moduleName(module))) {
    problems.push(`${portClock} is wired to ${paths}, but one sequencer reaches only its own module`);
  } else if (channels.filter(({ direction }) => direction === 'output').length > 1) {
    problems.push(`${portClock} is wired to more than one output: ${paths}`);
  }
  return problems;
}

/**
 * An attenuator or an oscillator serves its whole channel. A port-clock that does not name one takes that of its
 * neighbours, or a qubit would see one power when measured alone and another when measured beside them.
 */
function optionsOf(hardware: Hardware, portClock: string, channels: readonly Channel[]): PortClockOptions {
  const own = Object.hasOwn(hardware.options, portClock) ? hardware.options[portClock] : DEFAULT_OPTIONS;
  const shared: ChannelOptions = Object.assign({}, ...channels.map((c) => hardware.channelOptions[channelPath(c)]));
  const offsets = own.mixer.autoLo === 'off' ? shared : {};
  return {
    ...own,
    loFrequency: own.loFrequency ?? (own.intermediateFrequency === undefined ? shared.loFrequency : undefined),
    outputAttenuation: own.outputAttenuation ?? shared.outputAttenuation,
    inputAttenuation: own.inputAttenuation ?? shared.inputAttenuation,
    inputGain: own.inputGain ?? shared.inputGain,
    mixer: {
      ...own.mixer,
      dcOffsetI: own.mixer.dcOffsetI ?? offsets.dcOffsetI,
      dcOffsetQ: own.mixer.dcOffsetQ ?? offsets.dcOffsetQ,
    },
  };
}

/** Throws an InputError when the port is not wired, or needs something that Tuneup cannot honour. */
export function routeOf(hardware: Hardware, port: string, clock: string): Route {
  const portClock = `${port}-${clock}`;
  if (!Object.hasOwn(hardware.ports, port)) {
    throw new InputError(`${hardware.source}: ${unknownName('port', port, Object.keys(hardware.ports))}`);
  }
  const unsupported = unsupportedIn(hardware, [undefined, port, portClock], portClock);
  if (unsupported.length) throw problemsIn(hardware.source, unsupported);
  const connections = connectionsOf(hardware, port, clock);
  if (connections.length === 0) {
    throw new InputError(`${hardware.source}: ${port} has several channels, and none is for the clock ${clock}`);
  }
  const channels = connections.map(({ channel }) => channel);
  const problems = problemsWith(hardware, portClock, channels);
  if (problems.length) throw problemsIn(hardware.source, problems);
  return {
    port,
    clock,
    module: channels[0].module as Route['module'],
    output: channels.find(({ direction }) => direction === 'output'),
    inputs: channels.filter(({ direction }) => direction === 'input'),
    oscillator: connections.find(({ oscillator }) => oscillator)?.oscillator,
    options: optionsOf(hardware, portClock, channels),
  };
}
