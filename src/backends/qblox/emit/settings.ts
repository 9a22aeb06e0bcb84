// The state of modules and sequencers, by the names and in the units of the driver's parameters.
import { InputError } from '../../../common/errors.js';
import { type Channel, isRf, moduleName, type RealTimeFilter } from '../hardware/hardware.js';
import type { Route } from '../hardware/route.js';
import { DoesNotFit, LONGEST_INTEGRATION } from './limits.js';
import type { Settings } from './output.js';
import type { Track } from './routed-program.js';
import type { SequencerUse } from './usage.js';

type Draft = Record<string, Settings[string] | undefined>;

const OUTPUTS = { QCM: 4, QRM: 2, QCM_RF: 2, QRM_RF: 1 };
const MILLIVOLTS = 1000;
/** In the order of their bits in `filterDelayMask`, from the second. */
const FILTERS = ['exp0', 'exp1', 'exp2', 'exp3', 'fir'];
/** The least that the driver takes, for a sequencer that integrates nothing. */
const UNUSED_INTEGRATION = 4;

/** Copies the settings that have a value. */
function put(draft: Draft, settings: Record<string, Settings[string]>): void {
  for (const key in draft) {
    const value = draft[key];
    if (value !== undefined) settings[key] = value;
  }
}

/** The outputs of the module that a channel drives: that for I, then that for Q. */
function outputsOf(channel: Channel): number[] {
  return channel.mode === 'complex' && !isRf(channel.module)
    ? [2 * channel.index, 2 * channel.index + 1]
    : [channel.index];
}

const inputsOf = ({ inputs }: Route): number[] =>
  inputs.flatMap(({ mode, index }) => (mode === 'complex' ? [0, 1] : [index])).sort();

function connections({ route, isMarker }: Track, acquires: boolean): Draft {
  const { module, output } = route;
  const driven = output && !isMarker ? outputsOf(output) : [];
  const path = (index: number): string | undefined => {
    if (index >= OUTPUTS[module.type]) return undefined;
    return driven.includes(index) ? (isRf(module) ? 'IQ' : 'IQ'[driven.indexOf(index)]) : 'off';
  };
  const [i = 'off', q = 'off'] = acquires ? inputsOf(route).map((index) => `in${index}`) : [];
  return {
    connect_out0: path(0),
    connect_out1: path(1),
    connect_out2: path(2),
    connect_out3: path(3),
    connect_acq: module.type === 'QRM_RF' ? i : undefined,
    connect_acq_I: module.type === 'QRM' ? i : undefined,
    connect_acq_Q: module.type === 'QRM' ? q : undefined,
  };
}

function counting({ name, route }: Track): Draft {
  const inputs = inputsOf(route);
  if (route.module.type !== 'QRM' || inputs.length !== 1) {
    throw new InputError(`${name}: triggers can be counted only on one real input of a QRM`);
  }
  const threshold = route.options.ttlThreshold;
  if (threshold === undefined)
    throw new InputError(`${name}: counting triggers needs ttl_acq_threshold under sequencer_options`);
  return { ttl_acq_input_select: inputs[0], ttl_acq_threshold: threshold, ttl_acq_auto_bin_incr_en: false };
}

function acquisition({ player: { track }, recorder }: SequencerUse): Draft {
  const { length = 0, rotation = 0, threshold = 0 } = recorder.thresholded ?? {};
  if (Math.abs(threshold * length) > LONGEST_INTEGRATION) {
    throw new DoesNotFit(
      track.name,
      'threshold times integration length',
      threshold * length,
      `±${LONGEST_INTEGRATION}`,
    );
  }
  return {
    demod_en_acq: track.isModulated === true,
    nco_prop_delay_comp_en: false,
    integration_length_acq: recorder.integrationLength ?? UNUSED_INTEGRATION,
    // The module turns the result by this angle, and then compares its I.
    thresholded_acq_rotation: ((((-rotation * 180) / Math.PI) % 360) + 360) % 360,
    thresholded_acq_threshold: threshold * length,
    thresholded_acq_marker_en: false,
    thresholded_acq_trigger_address: track.address,
    thresholded_acq_trigger_invert: false,
    thresholded_acq_trigger_en: track.address !== undefined,
  };
}

export function sequencerSettings(use: SequencerUse, intermediateFrequency: number): Settings {
  const { track, context } = use.player;
  const { module, options } = track.route;
  const { mixer, awgGain, awgOffset } = options;
  const isManual = mixer.autoSideband === 'off';
  if (!isRf(module) && !(isManual && mixer.autoLo === 'off')) {
    throw new InputError(`${track.name}: auto_lo_cal and auto_sideband_cal need an RF module, not a ${module.type}`);
  }
  const settings: Record<string, Settings[string]> = {};
  const { recordings } = use.recorder;
  put(connections(track, recordings.length > 0), settings);
  const playback = {
    sync_en: true,
    marker_ovr_en: false,
    mod_en_awg: track.isModulated === true,
    nco_freq_cal_type_default: isRf(module) ? (isManual ? 'off' : 'sideband') : undefined,
    nco_freq: intermediateFrequency,
    nco_phase_offs: 0,
    mixer_corr_gain_ratio: isManual ? mixer.amplitudeRatio : undefined,
    mixer_corr_phase_offset_degree: isManual ? mixer.phaseErrorDegrees : undefined,
    cont_mode_en_awg_path0: false,
    cont_mode_en_awg_path1: false,
    upsample_rate_awg_path0: 0,
    upsample_rate_awg_path1: 0,
    gain_awg_path0: awgGain[0],
    gain_awg_path1: awgGain[1],
    offset_awg_path0: awgOffset[0],
    offset_awg_path1: awgOffset[1],
  };
  put(playback, settings);
  for (const mask of context.masks.values()) {
    const address = Math.log2(mask) + 1;
    settings[`trigger${address}_count_threshold`] = 1;
    settings[`trigger${address}_threshold_invert`] = false;
  }
  if (module.type.startsWith('QRM')) put(acquisition(use), settings);
  if (recordings.some(({ protocol }) => protocol === 'trigger-count')) put(counting(track), settings);
  return settings;
}

function filters(prefix: string, { filterDelayMask }: Channel, filter: RealTimeFilter | undefined, draft: Draft): void {
  FILTERS.forEach((name, index) => {
    const coefficients = name === 'fir' ? filter?.fir : filter?.exponentials[index];
    if (coefficients && name === 'fir') draft[`${prefix}_fir_coeffs`] = coefficients;
    else if (coefficients)
      [draft[`${prefix}_${name}_time_constant`], draft[`${prefix}_${name}_amplitude`]] = coefficients;
    const isDelayed = filterDelayMask & (2 << index);
    draft[`${prefix}_${name}_config`] = coefficients ? 'enabled' : isDelayed ? 'delay_comp' : 'bypassed';
  });
}

function outputSettings({ name, route: { module, output, options } }: Track): Draft {
  const draft: Draft = {};
  if (output?.mode === 'digital') filters(`marker${output.index + (isRf(module) ? 2 : 0)}`, output, undefined, draft);
  if (!output || output.mode === 'digital') return draft;
  if (options.realTimeFilters && module.type !== 'QCM') {
    throw new InputError(`${name}: real-time distortion corrections need a QCM, not a ${module.type}`);
  }
  outputsOf(output).forEach((index, path) => {
    filters(`out${index}`, output, options.realTimeFilters?.[path], draft);
  });
  for (const [path, volts] of [options.mixer.dcOffsetI, options.mixer.dcOffsetQ].entries()) {
    const index = outputsOf(output)[path];
    if (volts === undefined) continue;
    if (isRf(module)) draft[`out${output.index}_offset_path${path}`] = volts * MILLIVOLTS;
    else if (index !== undefined) draft[`out${index}_offset`] = volts;
  }
  if (isRf(module)) draft[`out${output.index}_att`] = options.outputAttenuation ?? 0;
  return draft;
}

function inputSettings({ route }: Track): Draft {
  const { inputAttenuation, inputGain = 0 } = route.options;
  if (isRf(route.module)) return { in0_att: inputAttenuation ?? 0 };
  const gainOf = (index: number): number => (typeof inputGain === 'number' ? inputGain : inputGain[index]);
  return Object.fromEntries(inputsOf(route).map((index) => [`in${index}_gain`, gainOf(index)]));
}

function oscillatorSettings({ route: { module, output, options } }: Track, frequency: number | undefined): Draft {
  if (!isRf(module) || frequency === undefined) return {};
  const lo = module.type === 'QRM_RF' ? 'out0_in0_lo' : `out${output?.index}_lo`;
  const calibration = options.mixer.autoLo === 'off' ? undefined : 'lo only';
  return { [`${lo}_en`]: true, [`${lo}_freq_cal_type_default`]: calibration, [`${lo}_freq`]: frequency };
}

function scopeSettings(sequencer: number): Draft {
  return {
    scope_acq_sequencer_select: sequencer,
    scope_acq_trigger_mode_path0: 'sequencer',
    scope_acq_trigger_mode_path1: 'sequencer',
    scope_acq_avg_mode_en_path0: true,
    scope_acq_avg_mode_en_path1: true,
  };
}

/** `uses` are the module's sequencers in order. Those that share a channel must agree on its settings. */
export function moduleSettings(uses: readonly SequencerUse[], oscillators: ReadonlyMap<string, number>): Settings {
  const settings: Record<string, Settings[string]> = {};
  const askedBy = new Map<string, string>();
  const ask = (draft: Draft, { name, route }: Track): void => {
    for (const key in draft) {
      const [value, known] = [draft[key], settings[key]];
      if (value === undefined || value === known) continue;
      if (known !== undefined && `${known}` !== `${value}`) {
        const values = `${known} for ${askedBy.get(key)}, and ${value} for ${name}`;
        throw new InputError(`${moduleName(route.module)}: the hardware file gives ${key} two values: ${values}`);
      }
      settings[key] = value;
      askedBy.set(key, name);
    }
  };
  uses.forEach(({ player, traces, recorder }, index) => {
    const { track } = player;
    ask(outputSettings(track), track);
    if (recorder.recordings.length) ask(inputSettings(track), track);
    ask(oscillatorSettings(track, oscillators.get(track.tuning?.oscillator ?? '')), track);
    if (traces) ask(scopeSettings(index), track);
  });
  return settings;
}
