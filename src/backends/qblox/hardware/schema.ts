// The new-style hardware file, as quantify-scheduler 0.28.1 defines it. Null values are dropped before it applies.
import { z } from 'zod';
import { range } from '../../../common/numbers.js';
import { unknownName } from '../../../common/suggest.js';

/** Quantify takes a number written as text. */
const fromText = (value: unknown): unknown =>
  typeof value === 'string' && /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i.test(value) ? Number(value) : value;

export const real = z.preprocess(fromText, z.number());
export const whole = z.preprocess(fromText, z.int());
export const flag = z.preprocess(
  (value) => (value === 0 || value === 1 ? value === 1 : value),
  z.union([z.boolean(), z.stringbool()]),
);
export const within = (low: number, high: number): typeof real => z.preprocess(fromText, z.number().min(low).max(high));

/** NaN, like null, leaves a frequency to be derived. */
export const frequency = z.preprocess((value) => (Number.isNaN(value) ? undefined : value), real.optional());

/** An object whose keys are all optional unless they are in `required`, and whose unknown keys get a suggestion. */
export function section<Optional extends z.ZodRawShape, Required extends z.ZodRawShape = Record<never, never>>(
  optional: Optional,
  required: Required = {} as Required,
) {
  const shape = { ...z.object(optional).partial().shape, ...required };
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.map((key) => unknownName('key', key, Object.keys(shape))).join('; ')
        : undefined,
  });
}

const numbered = (prefix: string, count: number): string[] => range(count).map((index) => `${prefix}_${index}`);

export const CHANNEL_NAMES = {
  QCM: [...numbered('complex_output', 2), ...numbered('real_output', 4), ...numbered('digital_output', 4)],
  QRM: [
    'complex_output_0',
    'complex_input_0',
    ...numbered('real_output', 2),
    ...numbered('real_input', 2),
    ...numbered('digital_output', 4),
  ],
  QCM_RF: [...numbered('complex_output', 2), ...numbered('digital_output', 2)],
  QRM_RF: ['complex_output_0', 'complex_input_0', ...numbered('digital_output', 2)],
  QRC: [...numbered('complex_output', 6), ...numbered('complex_input', 2), 'digital_output_0'],
  QTM: [...numbered('digital_input', 8), ...numbered('digital_output', 8)],
} as const;

export const moduleTypeSchema = z.enum(Object.keys(CHANNEL_NAMES) as (keyof typeof CHANNEL_NAMES)[]);

export const CHANNEL_KEYS = {
  marker_debug_mode_enable: flag,
  mix_lo: flag,
  downconverter_freq: frequency,
  distortion_correction_latency_compensation: whole,
};

export const channelSchema = section(CHANNEL_KEYS);

/** Its other keys are channels, whose names depend on the type. */
const moduleSchema = z
  .object({ instrument_type: moduleTypeSchema, sequence_to_file: flag.optional(), rf_output_on: flag.optional() })
  .catchall(channelSchema);

export const referenceSchema = z.enum(['internal', 'external']);

const clusterSchema = section(
  {
    modules: z.record(z.string(), moduleSchema),
    sequence_to_file: flag,
    ip: z.string(),
    sync_on_external_trigger: z.looseObject({}),
  },
  { instrument_type: z.literal('Cluster'), ref: referenceSchema },
);

const oscillatorSchema = section(
  {
    instrument_name: z.string(),
    generic_icc_name: z.string(),
    frequency_param: z.string(),
    power_param: z.string(),
    power: real,
  },
  { instrument_type: z.literal('LocalOscillator') },
);

const KNOWN_INSTRUMENTS = ['Cluster', 'LocalOscillator', 'IQMixer', 'OpticalModulator'];

/** Quantify takes any other type that has no settings, and treats it as a mixer. */
const isOtherInstrument = (value: unknown): boolean =>
  z.strictObject({ instrument_type: z.string().refine((type) => !KNOWN_INSTRUMENTS.includes(type)) }).safeParse(value)
    .success;

const instrumentSchema = z.preprocess(
  (value) => (isOtherInstrument(value) ? { instrument_type: 'IQMixer' } : value),
  z.discriminatedUnion('instrument_type', [
    clusterSchema,
    oscillatorSchema,
    section({}, { instrument_type: z.enum(['IQMixer', 'OpticalModulator']) }),
  ]),
);

const softwareFilterSchema = section(
  {
    clipping_values: z.array(real).refine(({ length }) => length === 0 || length === 2, 'expected [lowest, highest]'),
    sampling_rate: real,
  },
  { filter_func: z.string(), input_var_name: z.string(), kwargs: z.record(z.string(), z.unknown()) },
);

const coefficients = z.array(real);
const realTimeFilterSchema = section({
  exp0_coeffs: coefficients,
  exp1_coeffs: coefficients,
  exp2_coeffs: coefficients,
  exp3_coeffs: coefficients,
  fir_coeffs: coefficients,
});

export const distortionSchema = z.union([softwareFilterSchema, realTimeFilterSchema, z.array(realTimeFilterSchema)], {
  error:
    'expected filter_func, input_var_name and kwargs; or exp0_coeffs to exp3_coeffs and fir_coeffs; or a list of those',
});

export const MIXER_KEYS = {
  dc_offset_i: real,
  dc_offset_q: real,
  amp_ratio: within(0.5, 2),
  phase_error: within(-45, 45),
  auto_lo_cal: z.enum(['off', 'on_lo_freq_change', 'on_lo_interm_freq_change']),
  auto_sideband_cal: z.enum(['off', 'on_interm_freq_change']),
};

export const SEQUENCER_KEYS = {
  init_offset_awg_path_I: within(-1, 1),
  init_offset_awg_path_Q: within(-1, 1),
  init_gain_awg_path_I: within(-1, 1),
  init_gain_awg_path_Q: within(-1, 1),
  ttl_acq_threshold: real,
  qasm_hook_func: z.unknown(),
};

export const byPortClock = <Value extends z.ZodType>(value: Value): z.ZodRecord<z.ZodString, Value> =>
  z.record(z.string(), value);

const optionsSchema = section({
  crosstalk: byPortClock(byPortClock(z.unknown())),
  latency_corrections: byPortClock(real),
  distortion_corrections: byPortClock(distortionSchema),
  modulation_frequencies: byPortClock(section({ interm_freq: frequency, lo_freq: frequency })),
  mixer_corrections: byPortClock(section(MIXER_KEYS)),
  input_gain: byPortClock(
    z.union(
      [whole, section({}, { gain_I: whole, gain_Q: whole })],
      'expected a whole number of dB, or gain_I and gain_Q',
    ),
  ),
  output_att: byPortClock(whole),
  input_att: byPortClock(whole),
  sequencer_options: byPortClock(section(SEQUENCER_KEYS)),
  digitization_thresholds: byPortClock(section({ analog_threshold: real })),
});

const nodes = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string()));

/** networkx writes a graph as nodes and `links` or, from version 3.4, `edges`. */
function asEdgeList(graph: unknown): unknown {
  const ends = z.array(z.looseObject({ source: z.unknown(), target: z.unknown() })).optional();
  const { data } = z.looseObject({ nodes: z.array(z.unknown()), links: ends, edges: ends }).safeParse(graph);
  return (data?.links ?? data?.edges)?.map(({ source, target }) => [source, target]) ?? graph;
}

const graphSchema = z.preprocess(
  asEdgeList,
  z.array(z.tuple([nodes, nodes], z.unknown()), 'expected a list of [from, to], or "nodes" and "links"'),
);

export const hardwareFileSchema = section(
  {
    config_type: z.string(),
    version: z.preprocess(String, z.enum(['0.1', '0.2'])),
    hardware_options: optionsSchema,
    compiler_options: section({ auto_rf_switch: flag, auto_rf_switch_ramp_buffer: real }),
    allow_off_grid_nco_ops: flag,
    compilation_passes: z.array(z.looseObject({ name: z.string() })),
  },
  { hardware_description: z.record(z.string(), instrumentSchema), connectivity: section({}, { graph: graphSchema }) },
);

export type HardwareFile = z.output<typeof hardwareFileSchema>;
export type FileOptions = z.output<typeof optionsSchema>;
export type FileCluster = z.output<typeof clusterSchema>;
export type FileModule = z.output<typeof moduleSchema>;
export type FileChannel = z.output<typeof channelSchema>;
export type FileDistortion = z.output<typeof distortionSchema>;
