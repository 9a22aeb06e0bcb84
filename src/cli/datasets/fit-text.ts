// A fit of a trace, in words.
import { formatMeasured, formatQuantity } from '../../common/units.js';
import type { Fit, ListedLine, Refusal } from '../../fitting/fit.js';

const NAMES_BY_UNIT: Readonly<Record<string, readonly string[]>> = {
  Hz: [
    'frequency',
    'secondFrequency',
    'splitting',
    'qubitFrequency',
    'rabiFrequency',
    'resonatorFrequency',
    'filterFrequency',
    'linewidth',
    'secondLinewidth',
    'filterLinewidth',
    'coupling',
  ],
  s: ['t1', 't2Star', 't2Echo', 'piLength'],
  rad: ['anglePerRepetition'],
};

const unitOf = (name: string) => Object.keys(NAMES_BY_UNIT).find((unit) => NAMES_BY_UNIT[unit].includes(name));

const REMEDIES = {
  'more-shots': 'take more shots',
  widen: 'widen the sweep',
  'shift-up': 'move the sweep up',
  'shift-down': 'move the sweep down',
  zoom: 'sweep in finer steps',
};

function remedyOf({ check, remedy }: Refusal): string | undefined {
  return check === 'rival' && remedy === 'zoom'
    ? 'choose one with --near, or narrow the sweep'
    : remedy && REMEDIES[remedy];
}

const ROLES = {
  fitted: 'the one fitted',
  'two-photon': 'taken for the two-photon line',
  'purcell-pair': 'the other mode of the Purcell pair',
  weak: 'a weak side line',
  background: 'taken for background',
};

function lineText({ frequency, linewidth, height, significance, role }: ListedLine): string {
  const facts = [
    formatMeasured(frequency.value, frequency.error, 'Hz'),
    linewidth && `${formatQuantity(linewidth.value, 'Hz', 3)} wide`,
    `height ${formatQuantity(height, 'none', 2)}`,
    `${formatQuantity(significance, 'none', 2)}σ`,
    role && ROLES[role],
  ];
  return `line: ${facts.filter(Boolean).join(', ')}`;
}

function verdictLines(fit: Fit<never, string>): string[] {
  if (fit.status === 'refused') {
    const remedy = remedyOf(fit);
    return [`refused (${fit.check}): ${fit.reason}`, ...(remedy ? [`next: ${remedy}`] : [])];
  }
  return Object.entries(fit.values).flatMap(([name, found]) =>
    found ? `${name} = ${formatMeasured(found.value, found.error, unitOf(name))}` : [],
  );
}

export function describeFit(fit: Fit<never, string>): string[] {
  const { lines = [], warnings = [] } = fit;
  return [
    ...verdictLines(fit),
    ...(lines.length > 1 ? lines.map(lineText) : []),
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
}
