// The old-style hardware file (`portclock_configs`), rewritten in the new style.
import { z } from 'zod';
import { isRecord } from '../../../calibration/files/json-values.js';
import { unknownName } from '../../../common/suggest.js';
import { keyPath } from '../../../common/validate.js';
import { ADDRESS_IS_IGNORED, type Remarks } from './remarks.js';
import {
  byPortClock,
  CHANNEL_KEYS,
  CHANNEL_NAMES,
  distortionSchema,
  type FileCluster,
  type FileModule,
  type FileOptions,
  flag,
  frequency,
  type HardwareFile,
  MIXER_KEYS,
  moduleTypeSchema,
  real,
  referenceSchema,
  SEQUENCER_KEYS,
  section,
  whole,
} from './schema.js';

const LINE_KEYS = { port: z.string(), clock: z.string() };
const PORT_CLOCK_KEYS = {
  interm_freq: frequency,
  mixer_amp_ratio: MIXER_KEYS.amp_ratio,
  mixer_phase_error_deg: MIXER_KEYS.phase_error,
  auto_sideband_cal: MIXER_KEYS.auto_sideband_cal,
  analog_threshold: real,
  ...SEQUENCER_KEYS,
};
const portClockSchema = section(PORT_CLOCK_KEYS, LINE_KEYS);

const channelSchema = section(
  {
    ...CHANNEL_KEYS,
    lo_name: z.string(),
    lo_freq: frequency,
    auto_lo_cal: MIXER_KEYS.auto_lo_cal,
    dc_mixer_offset_I: real,
    dc_mixer_offset_Q: real,
    input_gain_I: whole,
    input_gain_Q: whole,
    input_gain_0: whole,
    input_gain_1: whole,
    output_att: whole,
    input_att: whole,
  },
  { portclock_configs: z.array(portClockSchema) },
);

const moduleSchema = section({ sequence_to_file: flag, rf_output_on: flag }, { instrument_type: moduleTypeSchema });
const clusterSchema = section(
  { sequence_to_file: flag },
  { instrument_type: z.literal('Cluster'), ref: referenceSchema },
);
const oscillatorSchema = section({ frequency, power: real }, { instrument_type: z.literal('LocalOscillator') });
const correctionsSchema = section({
  backend: z.string(),
  latency_corrections: byPortClock(real),
  distortion_corrections: byPortClock(distortionSchema),
});

type Entry = [key: string, value: unknown];
type OldChannel = z.output<typeof channelSchema>;

/** The new style cannot say which clocks of a port go through which channel: these are by `CHANNEL-PATH PORT`. */
export type ClocksByWire = Map<string, string[]>;

class Conversion {
  readonly description: HardwareFile['hardware_description'] = Object.create(null);
  readonly graph: HardwareFile['connectivity']['graph'] = [];
  readonly options: FileOptions = {};
  readonly clocks: ClocksByWire = new Map();
  private readonly oscillatorFrequencies = new Map<string, number | undefined>();

  constructor(private readonly remarks: Remarks) {}

  addRoot(root: Record<string, unknown>): void {
    const [corrections, others] = this.split(correctionsSchema, root, []);
    const { backend: _, ...options } = corrections ?? {};
    Object.assign(this.options, options);
    const typeOf = (value: unknown): unknown => (isRecord(value) ? value.instrument_type : undefined);
    for (const [name, value] of others) if (typeOf(value) === 'LocalOscillator') this.addOscillator(name, value);
    for (const [name, value] of others) {
      const type = typeOf(value);
      if (type === 'Cluster') this.addCluster(name, value);
      else if (type === undefined) this.remarks.warnings.push(`${name}: ignored, since it has no instrument_type`);
      else if (type !== 'LocalOscillator') {
        this.remarks.problems.push(
          `${name}: ${unknownName('instrument_type', String(type), ['Cluster', 'LocalOscillator'])}`,
        );
      }
    }
  }

  /** The keys that `schema` knows, checked, and the other entries. */
  private split<Schema extends z.ZodObject>(
    schema: Schema,
    value: unknown,
    path: string[],
  ): [z.output<Schema> | undefined, Entry[]] {
    const entries = isRecord(value) ? Object.entries(value) : [];
    const isKnown = ([key]: Entry): boolean => Object.hasOwn(schema.shape, key);
    const { data, error } = schema.safeParse(isRecord(value) ? Object.fromEntries(entries.filter(isKnown)) : value);
    for (const issue of error?.issues ?? [])
      this.remarks.problems.push(`${keyPath([...path, ...issue.path])}: ${issue.message}`);
    return [data, entries.filter((entry) => !isKnown(entry))];
  }

  /** Quantify passes over unknown keys at these levels, so files that work have them. */
  private ignore(entries: readonly Entry[], path: string[], known: readonly string[]): void {
    for (const [key] of entries) {
      const isAddress = key === 'instrument_address' || key === 'ip';
      const remark = isAddress ? ADDRESS_IS_IGNORED : `ignored: ${unknownName('key', key, known)}`;
      this.remarks.warnings.push(`${keyPath([...path, key])}: ${remark}`);
    }
  }

  private addOscillator(name: string, value: unknown): void {
    const [oscillator, others] = this.split(oscillatorSchema, value, [name]);
    this.ignore(others, [name], Object.keys(oscillatorSchema.shape));
    this.oscillatorFrequencies.set(name, oscillator?.frequency);
    this.description[name] = { instrument_type: 'LocalOscillator', power: oscillator?.power };
  }

  private addCluster(name: string, value: unknown): void {
    const [cluster, others] = this.split(clusterSchema, value, [name]);
    const modules: NonNullable<FileCluster['modules']> = {};
    for (const entry of others) {
      const slot = /module0*(\d+)$/.exec(entry[0])?.[1];
      if (slot === undefined) this.ignore([entry], [name], [...Object.keys(clusterSchema.shape), `${name}_module1`]);
      else if (slot in modules) this.remarks.problems.push(`${name}.${entry[0]}: slot ${slot} is described twice`);
      else {
        const module = this.convertModule(entry[1], [name, entry[0]], `${name}.module${slot}`);
        if (module) modules[slot] = module;
      }
    }
    if (cluster) this.description[name] = { ...cluster, modules };
  }

  private convertModule(value: unknown, path: string[], node: string): FileModule | undefined {
    const [module, others] = this.split(moduleSchema, value, path);
    if (!module) return undefined;
    const names: readonly string[] = CHANNEL_NAMES[module.instrument_type];
    const converted = { ...module } as FileModule;
    for (const entry of others) {
      const [name] = entry;
      if (!/^(complex|real|digital)_/.test(name))
        this.ignore([entry], path, [...Object.keys(moduleSchema.shape), ...names]);
      else if (!names.includes(name)) {
        this.remarks.problems.push(
          `${keyPath(path)}: ${unknownName(`${module.instrument_type} channel`, name, names)}`,
        );
      } else {
        const [channel, unknown] = this.split(channelSchema, entry[1], [...path, name]);
        this.ignore(unknown, [...path, name], Object.keys(channelSchema.shape));
        if (!channel) continue;
        converted[name] = channel;
        this.wire(channel, [...path, name], `${node}.${name}`);
      }
    }
    return converted;
  }

  private wire(channel: OldChannel, path: string[], node: string): void {
    const { lo_name: oscillator } = channel;
    let from = node;
    if (oscillator !== undefined && !this.oscillatorFrequencies.has(oscillator)) {
      const problem = unknownName('local oscillator', oscillator, this.oscillatorFrequencies.keys());
      this.remarks.problems.push(`${keyPath([...path, 'lo_name'])}: ${problem}`);
    } else if (oscillator !== undefined) {
      const mixer = `mixer of ${node.replaceAll('.', ' ')}`;
      this.description[mixer] = { instrument_type: 'IQMixer' };
      this.graph.push([[node], [`${mixer}.if`]], [[`${oscillator}.output`], [`${mixer}.lo`]]);
      from = `${mixer}.rf`;
    }
    for (const config of channel.portclock_configs) {
      this.graph.push([[from], [config.port]]);
      const wire = `${node} ${config.port}`;
      this.clocks.set(wire, [...(this.clocks.get(wire) ?? []), config.clock]);
      this.addOptions(channel, config);
    }
  }

  private addOptions(channel: OldChannel, config: z.output<typeof portClockSchema>): void {
    const {
      port,
      clock,
      interm_freq,
      mixer_amp_ratio,
      mixer_phase_error_deg,
      auto_sideband_cal,
      analog_threshold,
      ...sequencer
    } = config;
    const { input_gain_I: gain_I, input_gain_Q: gain_Q } = channel;
    const options: { [Key in keyof FileOptions]: NonNullable<FileOptions[Key]>[string] } = {
      modulation_frequencies: {
        interm_freq,
        lo_freq: channel.lo_freq ?? this.oscillatorFrequencies.get(channel.lo_name ?? ''),
      },
      mixer_corrections: {
        dc_offset_i: channel.dc_mixer_offset_I,
        dc_offset_q: channel.dc_mixer_offset_Q,
        auto_lo_cal: channel.auto_lo_cal,
        amp_ratio: mixer_amp_ratio,
        phase_error: mixer_phase_error_deg,
        auto_sideband_cal,
      },
      input_gain:
        (gain_I ?? gain_Q) === undefined
          ? (channel.input_gain_0 ?? channel.input_gain_1)
          : { gain_I: gain_I ?? 0, gain_Q: gain_Q ?? 0 },
      output_att: channel.output_att,
      input_att: channel.input_att,
      sequencer_options: sequencer,
      digitization_thresholds: { analog_threshold },
    };
    // A port-clock that is on both an output and an input has some of its options on each.
    const tables = this.options as Record<string, Record<string, unknown>>;
    const portClock = `${port}-${clock}`;
    for (const [name, value] of Object.entries(options)) {
      if (value === undefined) continue;
      tables[name] ??= {};
      const given = isRecord(value) && Object.entries(value).filter(([, field]) => field !== undefined);
      tables[name][portClock] = given
        ? { ...(tables[name][portClock] as object), ...Object.fromEntries(given) }
        : value;
    }
  }
}

export function convertOldStyle(
  root: Record<string, unknown>,
  remarks: Remarks,
): { file: HardwareFile; clocks: ClocksByWire } {
  const conversion = new Conversion(remarks);
  conversion.addRoot(root);
  const { description, options, graph, clocks } = conversion;
  return { file: { hardware_description: description, hardware_options: options, connectivity: { graph } }, clocks };
}
