// The hardware options, gathered by port-clock.
import { z } from 'zod';
import { keyPath } from '../../../common/validate.js';
import { unwrapArray } from '../python-json.js';
import {
  type ChannelOptions,
  channelPath,
  type Hardware,
  type MixerCorrections,
  type PortClockOptions,
  type SoftwareFilter,
} from './hardware.js';
import type { Remarks } from './remarks.js';
import { connectionsOf } from './route.js';
import { type FileDistortion, type FileOptions, real } from './schema.js';

const coefficients = z.preprocess(unwrapArray, z.array(real).min(1));
const lfilterSchema = z.strictObject({
  b: coefficients,
  a: coefficients.refine(([first]) => first !== 0, 'its first must not be 0'),
});

type Refuse = (option: string, reason: string) => undefined;

function softwareFilterOf(
  given: Extract<FileDistortion, { filter_func: string }>,
  refuse: Refuse,
): SoftwareFilter | undefined {
  if (given.filter_func !== 'scipy.signal.lfilter' || given.input_var_name !== 'x') {
    return refuse('distortion_corrections', 'the only software filter is scipy.signal.lfilter of x');
  }
  const { data, error } = lfilterSchema.safeParse(given.kwargs);
  if (error)
    return refuse(
      'distortion_corrections',
      `${keyPath(['kwargs', ...error.issues[0].path])}: ${error.issues[0].message}`,
    );
  if ((given.sampling_rate ?? 1e9) !== 1e9) return refuse('distortion_corrections', 'the sampling_rate must be 1e9');
  const [low, high] = given.clipping_values ?? [];
  return { ...data, clip: low === undefined ? undefined : [low, high] };
}

function filtersOf(given: FileDistortion | undefined, refuse: Refuse): Partial<PortClockOptions> {
  if (given === undefined) return {};
  if ('filter_func' in given) return { softwareFilter: softwareFilterOf(given, refuse) };
  return {
    realTimeFilters: [given].flat().map((filter) => ({
      exponentials: [filter.exp0_coeffs, filter.exp1_coeffs, filter.exp2_coeffs, filter.exp3_coeffs],
      fir: filter.fir_coeffs,
    })),
  };
}

function mixerOf(given: NonNullable<FileOptions['mixer_corrections']>[string] = {}): MixerCorrections {
  const { auto_lo_cal: autoLo = 'off', auto_sideband_cal: autoSideband = 'off' } = given;
  const { dc_offset_i, dc_offset_q } = autoLo === 'off' ? given : {};
  const { amp_ratio = 1, phase_error = 0 } = autoSideband === 'off' ? given : {};
  return {
    dcOffsetI: dc_offset_i,
    dcOffsetQ: dc_offset_q,
    amplitudeRatio: amp_ratio,
    phaseErrorDegrees: phase_error,
    autoLo,
    autoSideband,
  };
}

function optionsOf(portClock: string, file: FileOptions, remarks: Remarks): PortClockOptions {
  const refuse: Refuse = (option, reason) => {
    remarks.unsupported.push({ key: `hardware_options.${option}.${portClock}`, reason, scope: portClock });
  };
  const latency = (file.latency_corrections?.[portClock] ?? 0) * 1e9;
  if (Math.abs(latency - Math.round(latency)) > 1e-3)
    refuse('latency_corrections', `${latency} ns is off the grid of 1 ns`);
  const sequencer = file.sequencer_options?.[portClock] ?? {};
  if (sequencer.qasm_hook_func !== undefined)
    refuse('sequencer_options', 'qasm_hook_func is Python code; use Tuneup’s own Q1ASM hook');
  const couplings = Object.entries(file.crosstalk?.[portClock] ?? {}).filter(
    ([other, size]) => size !== (other === portClock ? 1 : 0),
  );
  for (const scope of new Set(couplings.flatMap(([other]) => [portClock, other]))) {
    remarks.unsupported.push({
      key: `hardware_options.crosstalk.${portClock}`,
      reason: 'Tuneup does not compensate crosstalk',
      scope,
    });
  }
  const gain = file.input_gain?.[portClock];
  return {
    intermediateFrequency: file.modulation_frequencies?.[portClock]?.interm_freq,
    loFrequency: file.modulation_frequencies?.[portClock]?.lo_freq,
    latency: Math.round(latency),
    ...filtersOf(file.distortion_corrections?.[portClock], refuse),
    mixer: mixerOf(file.mixer_corrections?.[portClock]),
    outputAttenuation: file.output_att?.[portClock],
    inputAttenuation: file.input_att?.[portClock],
    inputGain: typeof gain === 'object' ? [gain.gain_I, gain.gain_Q] : gain,
    awgGain: [sequencer.init_gain_awg_path_I ?? 1, sequencer.init_gain_awg_path_Q ?? 1],
    awgOffset: [sequencer.init_offset_awg_path_I ?? 0, sequencer.init_offset_awg_path_Q ?? 0],
    ttlThreshold: sequencer.ttl_acq_threshold,
  };
}

export function readOptions(file: FileOptions, remarks: Remarks): Record<string, PortClockOptions> {
  const named = [...new Set(Object.values(file).flatMap((table) => Object.keys(table ?? {})))];
  for (const key of named.filter((name) => !splitPortClock(name))) {
    remarks.warnings.push(`hardware_options: "${key}" is ignored, since it is not of the form ELEMENT:PORT-CLOCK`);
  }
  return Object.fromEntries(
    named.filter(splitPortClock).map((portClock) => [portClock, optionsOf(portClock, file, remarks)]),
  );
}

/** An element's name may hold a hyphen, so the port ends at the first one after the colon. */
export function splitPortClock(portClock: string): [port: string, clock: string] | undefined {
  const match = /^([^:]*:[^-]*)-(.+)$/.exec(portClock);
  return match ? [match[1], match[2]] : undefined;
}

export function optionsByChannel(hardware: Pick<Hardware, 'ports' | 'options'>): Record<string, ChannelOptions> {
  const users = new Map<string, ChannelOptions[]>();
  for (const [portClock, options] of Object.entries(hardware.options)) {
    const { loFrequency, outputAttenuation, inputAttenuation, inputGain, mixer } = options;
    for (const { channel } of connectionsOf(hardware, ...(splitPortClock(portClock) as [string, string]))) {
      const { dcOffsetI, dcOffsetQ } = mixer;
      const ofChannel =
        channel.direction === 'output'
          ? { loFrequency, outputAttenuation, dcOffsetI, dcOffsetQ }
          : { inputAttenuation, inputGain };
      users.set(channelPath(channel), [...(users.get(channelPath(channel)) ?? []), ofChannel]);
    }
  }
  const agreed = (all: readonly ChannelOptions[]): ChannelOptions => {
    const given = all.flatMap((options) => Object.entries(options)).filter(([, value]) => value !== undefined);
    return Object.fromEntries(
      given.filter(([key, value]) => given.every((other) => other[0] !== key || `${other[1]}` === `${value}`)),
    );
  };
  return Object.fromEntries([...users].map(([path, all]) => [path, agreed(all)]));
}
