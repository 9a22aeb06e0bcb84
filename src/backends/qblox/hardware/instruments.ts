// The hardware description: clusters, their modules and channels, and external oscillators.
import { unknownName } from '../../../common/suggest.js';
import {
  type Channel,
  type Cluster,
  channelPath,
  isRf,
  type LocalOscillator,
  type Module,
  moduleName,
  SLOTS_IN_A_CLUSTER,
} from './hardware.js';
import { ADDRESS_IS_IGNORED, type Remarks } from './remarks.js';
import { CHANNEL_NAMES, type FileChannel, type FileCluster, type FileModule, type HardwareFile } from './schema.js';

const MODULE_KEYS = ['instrument_type', 'sequence_to_file', 'rf_output_on'];
const QUANTIFY_PASSES = [
  'auto_rf_switch_dressing',
  'crosstalk_compensation',
  'stack_pulses',
  'compile_long_pulses_to_awg_offsets',
  'compile_long_square_pulses_to_awg_offsets',
  'qblox_compile_conditional_playback',
  'qblox_hardware_compile',
];

export interface Instruments {
  readonly clusters: Cluster[];
  readonly oscillators: LocalOscillator[];
  /** Every channel of every module, by its path. */
  readonly channels: Map<string, Channel>;
}

function channelOf(module: Module, name: string, described: FileChannel = {}): Channel {
  const [mode, direction, index] = name.split('_') as [Channel['mode'], Channel['direction'], string];
  return {
    module,
    name,
    mode,
    direction,
    index: Number(index),
    mixLo: described.mix_lo ?? true,
    downconverterFrequency: described.downconverter_freq,
    markerDebug: described.marker_debug_mode_enable ?? false,
    filterDelayMask: described.distortion_correction_latency_compensation ?? 0,
  };
}

function checkModule(path: string, slot: string, described: FileModule, { problems }: Remarks): void {
  if (!/^[1-9]\d*$/.test(slot) || Number(slot) > SLOTS_IN_A_CLUSTER)
    problems.push(`${path}: a slot is a number from 1 to ${SLOTS_IN_A_CLUSTER}`);
  const known = [...MODULE_KEYS, ...CHANNEL_NAMES[described.instrument_type]];
  for (const key of Object.keys(described).filter((name) => !known.includes(name))) {
    problems.push(`${path}: ${unknownName(`${described.instrument_type} key`, key, known)}`);
  }
}

function addCluster(instruments: Instruments, name: string, described: FileCluster, remarks: Remarks): void {
  const path = `hardware_description.${name}`;
  if (described.ip !== undefined) remarks.warnings.push(`${path}.ip: ${ADDRESS_IS_IGNORED}`);
  if (described.sync_on_external_trigger) {
    const reason = 'Tuneup does not synchronise a cluster on an external trigger';
    remarks.unsupported.push({ key: `${path}.sync_on_external_trigger`, reason, scope: name });
  }
  const entries = Object.entries(described.modules ?? {});
  if (described.sequence_to_file || entries.some(([, module]) => module.sequence_to_file)) {
    remarks.warnings.push(`${name}: sequence_to_file has no effect; \`tuneup compile\` writes the programs`);
  }
  const modules = entries.map(([slot, entry]): Module => {
    checkModule(`${path}.modules.${slot}`, slot, entry, remarks);
    const module = {
      cluster: name,
      slot: Number(slot),
      type: entry.instrument_type,
      rfOutputOn: entry.rf_output_on ?? true,
    };
    for (const channelName of CHANNEL_NAMES[module.type]) {
      const channel = channelOf(module, channelName, entry[channelName]);
      instruments.channels.set(channelPath(channel), channel);
    }
    return module;
  });
  instruments.clusters.push({ name, reference: described.ref, modules });
}

function noteCompilerOptions(file: HardwareFile, clusters: readonly Cluster[], { unsupported }: Remarks): void {
  for (const { name } of file.compilation_passes ?? []) {
    const reason = `"${name}" is Python code; add a pass of your own to Tuneup’s compiler`;
    if (!QUANTIFY_PASSES.includes(name)) unsupported.push({ key: 'compilation_passes', reason });
  }
  if (!file.compiler_options?.auto_rf_switch) return;
  for (const module of clusters.flatMap(({ modules }) => modules).filter(isRf)) {
    const reason = 'Tuneup keeps an RF output on for the whole job';
    unsupported.push({ key: 'compiler_options.auto_rf_switch', reason, scope: moduleName(module) });
  }
}

export function readInstruments(file: HardwareFile, remarks: Remarks): Instruments {
  const instruments: Instruments = { clusters: [], oscillators: [], channels: new Map() };
  for (const [name, described] of Object.entries(file.hardware_description)) {
    if (described.instrument_type === 'Cluster') addCluster(instruments, name, described, remarks);
    else if (described.instrument_type === 'LocalOscillator') {
      const { power, frequency_param = 'frequency', power_param = 'power' } = described;
      instruments.oscillators.push({ name, power, frequencyParameter: frequency_param, powerParameter: power_param });
    }
  }
  noteCompilerOptions(file, instruments.clusters, remarks);
  return instruments;
}
