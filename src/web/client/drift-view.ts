import { formatQuantity } from '../../common/units.js';
import type { CheckDocument, DriftDocument, LabDocument } from '../api-types.js';
import { get } from './api.js';
import { chartOf } from './chart.js';
import { type Child, draw, h } from './dom.js';
import { linkTo, select, type View } from './view.js';
import { cardHead, chooser, empty, pill, table, tiles, timeText } from './widgets.js';

interface Panel {
  readonly title: string;
  readonly label: string;
  readonly unit: string;
  /** The name of each series, by the metric that it shows. */
  readonly metrics: Readonly<Record<string, string>>;
}

const PANELS: readonly Panel[] = [
  {
    title: 'Coherent error of X180',
    label: 'Error',
    unit: 'none',
    metrics: { gateErrorBefore: 'as found', gateErrorAfter: 'as left' },
  },
  { title: 'Detuning from the drive', label: 'Detuning', unit: 'Hz', metrics: { detuning: 'detuning' } },
  {
    title: 'Relative amplitude error',
    label: 'Error',
    unit: 'none',
    metrics: { amplitudeError: 'π', halfAmplitudeError: 'π/2' },
  },
  { title: 'Readout', label: 'Fidelity', unit: 'none', metrics: { assignmentFidelity: 'assignment fidelity' } },
];
const SPANS = [
  ['96', '96 runs'],
  ['672', '672 runs'],
  ['3000', '3000 runs'],
] as const;

function summary({ scheduled, everySeconds = 0, lastFiring, missedFirings, refused }: DriftDocument): Child {
  const interval = everySeconds % 60 ? `${everySeconds} s` : `${formatQuantity(everySeconds / 60)} min`;
  return tiles([
    ['Schedule', scheduled ? `Every ${interval}` : 'None'],
    [
      'Last run',
      lastFiring ? h('a', { href: linkTo('runs', { run: lastFiring.runId }) }, timeText(lastFiring.at)) : '–',
    ],
    ['Missed runs', missedFirings],
    ['Qubits refused', Object.keys(refused).length],
  ]);
}

function panelOf({ title, label, unit, metrics }: Panel, checks: readonly CheckDocument[]): Child {
  const own = checks.filter((check) => Object.keys(metrics).some((metric) => metric in check.metrics));
  const series = Object.entries(metrics).map(([metric, name]) => {
    const points = own.filter((check) => metric in check.metrics);
    return {
      name,
      style: 'points',
      x: points.map(({ clock }) => clock),
      y: points.map((check) => check.metrics[metric]),
    } as const;
  });
  const onPick = (at: number): void => {
    const { run, step, target } = own.find(({ clock }) => clock === at) as CheckDocument;
    location.hash = linkTo('fits', { run: `run-${run}`, target, fit: [run, step, target].join('.') });
  };
  const chart = { title, x: { label: 'Time', unit: 'time' }, y: { label, unit }, series, onPick };
  return h(
    'section',
    { class: 'card' },
    cardHead(title),
    own.length ? chartOf(chart, 210) : empty('No check has measured it.'),
  );
}

function alertsOf({ alerts }: DriftDocument): Child {
  const rows = alerts.map(({ at, kind, message }) => ({
    cells: [timeText(at), pill(kind), h('span', { class: 'prose' }, message)],
  }));
  return rows.length > 0 && table(['Time', 'Alert', 'What happened'], rows);
}

export function driftView({ qubits }: LabDocument): View {
  const [figures, head, alerts, panels] = ['tiles', '', 'scroll short', 'stack halves'].map((name) =>
    h('div', { class: name }),
  );
  const names = qubits.map(({ name }) => name);
  return {
    element: h('div', { class: 'page' }, figures, h('section', { class: 'card' }, head, alerts), panels),
    async refresh({ target = names[0], firings = SPANS[0][0] }) {
      const [drift, { checks }] = await Promise.all([
        get<DriftDocument>('drift'),
        get<{ checks: CheckDocument[] }>('checks', { targets: target, firings }),
      ]);
      const tools = (): Child => [
        chooser('Qubit', names, target, (name) => select({ target: name })),
        chooser('Last', SPANS, firings, (count) => select({ firings: count })),
      ];
      draw(figures, drift, () => summary(drift));
      draw(head, [target, firings], () => cardHead('Drift checks', h('div', { class: 'fields' }, tools())));
      draw(alerts, drift.alerts, () => alertsOf(drift));
      draw(panels, checks, () =>
        checks.length
          ? PANELS.map((panel) => panelOf(panel, checks))
          : empty('No check yet: run "tuneup drift start".'),
      );
    },
  };
}
