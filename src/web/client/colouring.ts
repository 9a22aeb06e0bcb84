// How the chip map is coloured: by status, or by a value on a scale that reads the same without colour vision.

import { formatMeasured, formatQuantity } from '../../common/units.js';
import { VIRIDIS } from '../../plots/heat-map.js';
import type { TargetState, ValuesDocument } from '../api-types.js';
import type { Paint } from './chip-map.js';
import { type Child, h } from './dom.js';
import { pill } from './widgets.js';

export type States = Readonly<Record<string, TargetState | undefined>>;

export interface Colouring {
  paintOf(target: string): Paint;
  readonly legend: Child;
}

const STATUSES = ['calibrated', 'stale', 'refused', 'uncalibrated'] as const;

/** The measured values of a variable, in rising order. */
export function numbersOf(values: ValuesDocument, variable: string): number[] {
  const all = Object.entries(values.targets).map(
    ([target, named]) => values.origins[target][variable] === 'measured' && named[variable],
  );
  return all.filter((value) => typeof value === 'number').sort((a, b) => a - b);
}

function colourAt(share: number): string {
  const position = Math.min(Math.max(share, 0), 1) * (VIRIDIS.length - 1);
  const stop = Math.min(Math.floor(position), VIRIDIS.length - 2);
  return `color-mix(in oklab, ${VIRIDIS[stop]}, ${VIRIDIS[stop + 1]} ${Math.round((position - stop) * 100)}%)`;
}

export function byStatus(states: States): Colouring {
  const count = (status: string): number => Object.values(states).filter((state) => state?.status === status).length;
  return {
    paintOf(target) {
      const status = states[target]?.status ?? 'uncalibrated';
      const colours = status === 'uncalibrated' ? {} : { fill: `var(--${status})`, ink: 'var(--card)' };
      return { ...colours, text: status, isRefused: status === 'refused' };
    },
    legend: STATUSES.map((status) => h('span', {}, pill(status), ` ${count(status)}`)),
  };
}

export function byValue(values: ValuesDocument, states: States, variable: string): Colouring {
  const numbers = numbersOf(values, variable);
  // A few outliers would otherwise squeeze the whole chip into one colour.
  const outliers = Math.floor(numbers.length * 0.02);
  const [low = 0, high = 0] = [numbers.at(outliers), numbers.at(-1 - outliers)];
  const unit = values.units[variable];
  const bar = h('span', { class: 'scale' });
  bar.style.background = `linear-gradient(90deg in oklab, ${VIRIDIS.join()})`;
  return {
    paintOf(target) {
      const value = values.targets[target]?.[variable];
      const isRefused = states[target]?.status === 'refused';
      if (typeof value !== 'number') return { text: 'no value', isRefused };
      const origin = values.origins[target][variable];
      if (origin !== 'measured') return { text: `${formatQuantity(value, unit)} (${origin}), not measured`, isRefused };
      const share = high > low ? (value - low) / (high - low) : 0.5;
      const text = formatMeasured(value, values.errors[target]?.[variable], unit) + (isRefused ? ', refused' : '');
      return { fill: colourAt(share), ink: share > 0.6 ? '#111' : '#fff', text, isRefused };
    },
    legend: [
      numbers.length ? [formatQuantity(low, unit), bar, formatQuantity(high, unit)] : 'None has been measured.',
      h('span', { class: 'ring' }),
      'refused',
    ],
  };
}
