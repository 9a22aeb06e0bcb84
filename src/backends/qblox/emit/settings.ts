// The state of modules and sequencers, by the names and in the units of the driver's parameters.
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { type Channel, isRf, moduleName, type RealTimeFilter } from '../hardware/hardware.js';
import type { Route } from '../hardware/route.js';
import { DoesNotFit, LONGEST_INTEGRATION, TRIGGER_ADDRESSES } from './limits.js';
import type { Settings } from './output.js';
import { has, type Track } from './score.js';
import type { SequencerUse } from './usage.js';

type Draft = Record<string, Settings[string] | undefined>;

const OUTPUTS = { QCM: 4, QRM: 2, QCM_RF: 2, QRM_RF: 1 };
const MILLIVOLTS = 1000;
/** In the order of their bits in `filterDelayMask`, from the second. */
const FILTERS = ['exp0', 'exp1', 'exp2', 'exp3', 'fir'];
/** The least that the driver takes, for a sequencer that integrates nothing. */
const UNUSED_INTEGRATION = 4;

function given(draft: Draft): Settings {
  return Object.fromEntries(Object.entries(draft).filter(([, value]) => value !== undefined)) as Settings;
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
  const draft: Draft = {};
  for (const index of range(OUTPUTS[module.type])) {
    draft[`connect_out${index}`] = driven.includes(index) ? (isRf(module) ? 'IQ' : 'IQ'[driven.indexOf(index)]) : 'off';
  }
  const [i, q] = acquires ? inputsOf(route).map((index) => `in${index}`) : [];
  if (module.type === 'QRM_RF') draft.connect_acq = i ?? 'off';
  return module.type === 'QRM' ? { ...draft, connect_acq_I: i ?? 'off', connect_acq_Q: q ?? 'off' } : draft;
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
    ...(recorder.recordings.some(({ protocol }) => protocol === 'trigger-count') ? counting(track) : {}),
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
  const draft: Draft = {
    ...connections(track, use.recorder.recordings.length > 0),
    sync_en: true,
    marker_ovr_en: false,
    mod_en_awg: track.isModulated === true,
    nco_freq_cal_type_default: isRf(module) ? (isManual ? 'off' : 'sideband') : undefined,
    nco_freq: intermediateFrequency,
    nco_phase_offs: 0,
    mixer_corr_gain_ratio: isManual ? mixer.amplitudeRatio : undefined,
    mixer_corr_phase_offset_degree: isManual ? mixer.phaseErrorDegrees : undefined,
  };
  for (const path of [0, 1]) {
    draft[`cont_mode_en_awg_path${path}`] = false;
    draft[`upsample_rate_awg_path${path}`] = 0;
    draft[`gain_awg_path${path}`] = awgGain[path];
    draft[`offset_awg_path${path}`] = awgOffset[path];
  }
  for (let address = 1; address <= TRIGGER_ADDRESSES && context.masks.size > 0; address++) {
    if (![...context.masks.values()].includes(1 << (address - 1))) continue;
    draft[`trigger${address}_count_threshold`] = 1;
    draft[`trigger${address}_threshold_invert`] = false;
  }
  return given(module.type.startsWith('QRM') ? Object.assign(draft, acquisition(use)) : draft);
}

function filters(prefix: string, { filterDelayMask }: Channel, filter?: RealTimeFilter): Draft {
  const draft: Draft = {};
  for (const [index, name] of FILTERS.entries()) {
    const coefficients = name === 'fir' ? filter?.fir : filter?.exponentials[index];
    if (name === 'fir') draft[`${prefix}_fir_coeffs`] = coefficients;
    else [draft[`${prefix}_${name}_time_constant`], draft[`${prefix}_${name}_amplitude`]] = coefficients ?? [];
    const isDelayed = filterDelayMask & (2 << index);
    draft[`${prefix}_${name}_config`] = coefficients ? 'enabled' : isDelayed ? 'delay_comp' : 'bypassed';
  }
  return draft;
}

function outputSettings({ name, route: { module, output, options } }: Track): Draft {
  if (!output) return {};
  if (output.mode === 'digital') return filters(`marker${output.index + (isRf(module) ? 2 : 0)}`, output);
  if (options.realTimeFilters && module.type !== 'QCM') {
    throw new InputError(`${name}: real-time distortion corrections need a QCM, not a ${module.type}`);
  }
  const offsets = [options.mixer.dcOffsetI, options.mixer.dcOffsetQ];
  const draft: Draft = {};
  for (const [path, index] of outputsOf(output).entries()) {
    Object.assign(draft, filters(`out${index}`, output, options.realTimeFilters?.[path]));
    if (!isRf(module)) draft[`out${index}_offset`] = offsets[path];
  }
  if (!isRf(module)) return draft;
  for (const [path, volts] of offsets.entries()) {
    draft[`out${output.index}_offset_path${path}`] = volts === undefined ? undefined : volts * MILLIVOLTS;
  }
  return { ...draft, [`out${output.index}_att`]: options.outputAttenuation ?? 0 };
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
  for (const [
    index,
    {
      player: { track },
      traces,
    },
  ] of uses.entries()) {
    const draft = {
      ...outputSettings(track),
      ...(has(track, 'acquire') ? inputSettings(track) : {}),
      ...oscillatorSettings(track, oscillators.get(track.tuning?.oscillator ?? '')),
      ...(traces ? scopeSettings(index) : {}),
    };
    for (const [key, value] of Object.entries(draft)) {
      if (value === undefined) continue;
      if (askedBy.has(key) && `${settings[key]}` !== `${value}`) {
        const values = `${settings[key]} for ${askedBy.get(key)}, and ${value} for ${track.name}`;
        throw new InputError(`${moduleName(track.route.module)}: the hardware file gives ${key} two values: ${values}`);
      }
      settings[key] = value;
      askedBy.set(key, track.name);
    }
  }
  return settings;
}
