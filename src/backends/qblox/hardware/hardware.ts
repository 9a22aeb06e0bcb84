// A Quantify hardware file of either style, checked and in one form. It is plain data, so it can cross threads.
// Frequencies are in Hz and times in whole nanoseconds; other units are those of the file, and are named.

export type ModuleType = 'QCM' | 'QRM' | 'QCM_RF' | 'QRM_RF';

export const SLOTS_IN_A_CLUSTER = 20;

export interface Module {
  readonly cluster: string;
  readonly slot: number;
  /** QTM and QRC modules are read, and refused when a schedule needs one. */
  readonly type: ModuleType | 'QTM' | 'QRC';
  /** RF modules only. When false, the output switches are left to the schedule's markers. */
  readonly rfOutputOn: boolean;
}

export interface Cluster {
  readonly name: string;
  readonly reference: 'internal' | 'external';
  readonly modules: readonly Module[];
}

/** A source outside the cluster, behind an I/Q mixer or an optical modulator. */
export interface LocalOscillator {
  readonly name: string;
  /** dBm. */
  readonly power?: number;
  /** The names of its driver's parameters. */
  readonly frequencyParameter: string;
  readonly powerParameter: string;
}

export interface Channel {
  readonly module: Module;
  /** As Quantify spells it: `complex_output_0`. */
  readonly name: string;
  readonly mode: 'complex' | 'real' | 'digital';
  readonly direction: 'output' | 'input';
  /** The number in its name. Complex channel n is the paths 2n and 2n + 1 of a baseband module. */
  readonly index: number;
  /** When false the oscillator is set to the clock's frequency, and the IF is not subtracted from it. */
  readonly mixLo: boolean;
  /** The port receives this frequency less the one that the module makes. */
  readonly downconverterFrequency?: number;
  /** Raise the channel's marker during each pulse and acquisition. */
  readonly markerDebug: boolean;
  /** The real-time filters whose delay this channel takes on: 2, 4, 8 and 16 for exp0 to exp3, and 32 for the FIR. */
  readonly filterDelayMask: number;
}

/** One way from a channel to a port. */
export interface Connection {
  readonly channel: Channel;
  readonly oscillator?: LocalOscillator;
  /** The only clocks that go this way, where a port has several ways; all by default. */
  readonly clocks?: readonly string[];
}

/** A filter applied to samples before upload, as `scipy.signal.lfilter(b, a, x)`. */
export interface SoftwareFilter {
  readonly b: readonly number[];
  readonly a: readonly number[];
  /** The filtered samples are limited to this range, in the unit of pulse amplitudes. */
  readonly clip?: readonly [number, number];
}

/** The filters that a QCM applies to one output as it plays. */
export interface RealTimeFilter {
  /** exp0 to exp3, each as [time constant, amplitude]. */
  readonly exponentials: readonly (readonly number[] | undefined)[];
  readonly fir?: readonly number[];
}

export interface MixerCorrections {
  /** Volts; the driver takes millivolts on RF modules. */
  readonly dcOffsetI?: number;
  readonly dcOffsetQ?: number;
  readonly amplitudeRatio: number;
  readonly phaseErrorDegrees: number;
  /** Unless `off`, the module finds the offsets itself, and they are absent. */
  readonly autoLo: 'off' | 'on_lo_freq_change' | 'on_lo_interm_freq_change';
  /** Unless `off`, the module finds the ratio and phase itself, and they are 1 and 0. */
  readonly autoSideband: 'off' | 'on_interm_freq_change';
}

export interface PortClockOptions {
  readonly intermediateFrequency?: number;
  readonly loFrequency?: number;
  /** Its operations start this much later. It may be negative: only differences matter. */
  readonly latency: number;
  readonly softwareFilter?: SoftwareFilter;
  /** One for a real channel; two, I and Q, for a complex one. */
  readonly realTimeFilters?: readonly RealTimeFilter[];
  readonly mixer: MixerCorrections;
  /** dB. */
  readonly outputAttenuation?: number;
  readonly inputAttenuation?: number;
  /** dB: one number for a real input, [I, Q] for a complex one. */
  readonly inputGain?: number | readonly [number, number];
  /** The sequencer's static gain and offset as [I, Q], in −1..1. */
  readonly awgGain: readonly [number, number];
  readonly awgOffset: readonly [number, number];
  /** Volts. */
  readonly ttlThreshold?: number;
}

export type ChannelOptions = Pick<
  PortClockOptions,
  'loFrequency' | 'outputAttenuation' | 'inputAttenuation' | 'inputGain'
> &
  Pick<MixerCorrections, 'dcOffsetI' | 'dcOffsetQ'>;

/** A key of the file that Tuneup understands and cannot honour. */
export interface Unsupported {
  /** Its path in the file. */
  readonly key: string;
  readonly reason: string;
  /** The port-clock, port, module or cluster that a schedule must use to need it; without one, anything. */
  readonly scope?: string;
}

export interface Hardware {
  /** The file's name, for messages. */
  readonly source: string;
  readonly clusters: readonly Cluster[];
  readonly oscillators: readonly LocalOscillator[];
  readonly ports: Readonly<Record<string, readonly Connection[]>>;
  /** By `PORT-CLOCK`, for those that the file names. */
  readonly options: Readonly<Record<string, PortClockOptions>>;
  /** By channel path: what its port-clocks agree on of the settings that belong to the whole channel. */
  readonly channelOptions: Readonly<Record<string, ChannelOptions>>;
  readonly unsupported: readonly Unsupported[];
  /** Keys that have no effect, and other things that a user should hear of. */
  readonly warnings: readonly string[];
}

export const DEFAULT_OPTIONS: PortClockOptions = {
  latency: 0,
  mixer: { amplitudeRatio: 1, phaseErrorDegrees: 0, autoLo: 'off', autoSideband: 'off' },
  awgGain: [1, 1],
  awgOffset: [0, 0],
};

/** `cluster0.module4` */
export function moduleName({ cluster, slot }: Pick<Module, 'cluster' | 'slot'>): string {
  return `${cluster}.module${slot}`;
}

/** `cluster0.module4.complex_output_0` */
export function channelPath(channel: Channel): string {
  return `${moduleName(channel.module)}.${channel.name}`;
}

export function isRf({ type }: Pick<Module, 'type'>): boolean {
  return type === 'QCM_RF' || type === 'QRM_RF';
}

export function isDriven({ type }: Pick<Module, 'type'>): boolean {
  return type !== 'QTM' && type !== 'QRC';
}
