// The scans that runs take with more than one swept parameter, as `tuneup fit` finds them in an exported table. Each
// goes to the function that its run used. A table has no discriminator, so the noise comes from the scatter.
import type { Estimate } from '../common/numbers.js';
import { fitNulling } from './analyses/nulling.js';
import { fitPairedBenchmarking, fitPairedEcho } from './analyses/paired-endings.js';
import { fitDetunedRamsey } from './analyses/phase-estimation.js';
import type { Fit } from './fit.js';

export interface Scan {
  readonly parameters: readonly string[];
  /** `columns` are in the order of `parameters`. */
  fit(columns: readonly (readonly number[])[], y: readonly number[], dimension?: number): Fit<never, string>;
}

export const DETUNED_RAMSEY: Scan = {
  parameters: ['delay', 'xy_pulse_frequencies'],
  fit([delays, drives], y) {
    const fit = fitDetunedRamsey({ delays, drives, y });
    if (fit.status === 'refused') return fit;
    const { tones, ...rest } = fit;
    const { qubitFrequency, detuning } = fit.values;
    const unsigned = ({ value, error }: Estimate): Estimate => ({ value: Math.abs(value), error });
    const second = tones && { secondFrequency: unsigned(tones.weaker), splitting: tones.splitting };
    return { ...rest, values: { qubitFrequency, frequency: unsigned(tones?.stronger ?? detuning), ...second } };
  },
};

function nulling(variable: string, result: string, title: string, isAmplitude: boolean): Scan {
  return {
    parameters: ['count', variable, 'turn'],
    fit([steps, settings, phases], y) {
      const { angles, ...fit } = fitNulling({ steps, settings, phases, y }, { title, variable, isAmplitude });
      return fit.status === 'refused' ? fit : { ...fit, values: { [result]: fit.values.setting } };
    },
  };
}

export const DRAG_NULLING = nulling('drag_coefficients', 'drag', 'DRAG', false);
export const PI_NULLING = nulling('x180_pulse_amplitudes', 'piAmplitude', 'Repeated π pulses', true);
export const HALF_PI_NULLING = nulling('x90_amplitude_ratios', 'x90AmplitudeRatio', 'Repeated π/2 pulses', true);

export const PAIRED_ECHO: Scan = {
  parameters: ['delay', 'ending'],
  fit: ([x, endings], y) => fitPairedEcho({ x, y, endings }),
};

export const PAIRED_BENCHMARKING: Scan = {
  parameters: ['depth', 'ending'],
  fit: ([x, endings], y, dimension) => fitPairedBenchmarking([{ x, y, endings }], { dimension }),
};
