import { mean } from '../../common/numbers.js';
import { strongestBump } from '../lines/scan.js';
import type { GuessingModel } from './model.js';

const { abs } = Math;

export type LorentzianParameter = 'centre' | 'width' | 'height' | 'baseline' | 'slope' | 'curvature' | 'asymmetry';

/**
 * (height + asymmetry·d) / (1 + d²), with d = 2(x − centre)/width, on a baseline that is a parabola about the centre.
 * `width` is the full width at half height.
 */
export const lorentzian: GuessingModel<LorentzianParameter> = {
  parameters: ['centre', 'width', 'height', 'baseline', 'slope', 'curvature', 'asymmetry'],
  extras: ['curvature', 'asymmetry'],
  curve:
    ({ centre, width, height, baseline, slope, curvature, asymmetry }) =>
    (x) => {
      const u = x - centre;
      const d = (2 * u) / width;
      return baseline + u * (slope + curvature * u) + (height + asymmetry * d) / (1 + d * d);
    },
  gradient:
    ({ centre, width, height, slope, curvature, asymmetry }) =>
    (x) => {
      const u = x - centre;
      const d = (2 * u) / width;
      const shape = 1 / (1 + d * d);
      const byD = shape * (asymmetry - 2 * d * shape * (height + asymmetry * d));
      return [(-2 * byD) / width - slope - 2 * curvature * u, (-byD * d) / width, shape, 1, u, u * u, d * shape];
    },
  starts: ({ x, y }) => {
    const { centre, width, amplitude } = strongestBump({ x, i: y, q: y.map(() => 0) }, 'absorptive');
    return [
      { centre, width: abs(width), height: amplitude.real, baseline: mean(y), slope: 0, curvature: 0, asymmetry: 0 },
    ];
  },
};
