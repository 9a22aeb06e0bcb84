import { formatQuantity } from '../../common/units.js';
import type { ChangeDocument, FitList, LabDocument, TargetDocument, ValuesDocument } from '../api-types.js';
import { get } from './api.js';
import { chartOf } from './chart.js';
import { ChipMap } from './chip-map.js';
import { byStatus, byValue, numbersOf, type States } from './colouring.js';
import { type Child, draw, h } from './dom.js';
import { showFit } from './fit-card.js';
import { linkTo, linkWith, type Route, select, type View } from './view.js';
import { cardHead, chooser, empty, pill, table, tiles, timeText } from './widgets.js';

const LISTED_FIRST = ['xy_pulse_frequencies', 'x180_pulse_amplitudes', 't1', 't2_star', 't2_echo', 'clifford_errors'];
const MEDIANS = {
  t1: 'Median T1',
  t2_echo: 'Median T2 echo',
  clifford_errors: 'Median error per Clifford',
  assignment_fidelities: 'Median readout fidelity',
};
const CHANGES_LISTED = 200;

function summary(lab: LabDocument, values: ValuesDocument, states: States): Child {
  const calibrated = lab.qubits.filter(({ name }) => states[name]?.status === 'calibrated').length;
  const medians = Object.entries(MEDIANS).map(([variable, label]): [string, string] => {
    const numbers = numbersOf(values, variable);
    const median = (numbers[numbers.length >> 1] + numbers[(numbers.length - 1) >> 1]) / 2;
    if (numbers.length === 0) return [label, '–'];
    return [
      label,
      median < 0.01 && !values.units[variable]
        ? median.toExponential(1)
        : formatQuantity(median, values.units[variable], 3),
    ];
  });
  return tiles([['Qubits calibrated', `${calibrated} of ${lab.qubits.length}`], ...medians]);
}

function valueTable(lab: LabDocument, { values }: TargetDocument, chosen: string): Child {
  const rank = ({ variable, fit }: ChangeDocument): number =>
    LISTED_FIRST.includes(variable) ? LISTED_FIRST.indexOf(variable) : LISTED_FIRST.length + Number(!fit);
  const rows = values
    .toSorted((a, b) => rank(a) - rank(b))
    .map(({ variable, text, origin, stale }) => ({
      isCurrent: variable === chosen,
      cells: [
        h('a', { href: linkWith({ variable, fit: undefined }), title: lab.descriptions[variable] }, variable),
        text,
        stale ? h('span', { title: stale }, pill('stale')) : h('span', { class: 'muted' }, origin),
      ],
    }));
  return rows.length ? table(['Variable', 'Value', 'Source'], rows) : empty('It has no values yet.');
}

function historyOf(title: string, changes: readonly ChangeDocument[], fit: string | undefined): Child {
  const numeric = changes.filter(({ value }) => typeof value === 'number').toReversed();
  // Only measurements are drawn; the table below lists the other changes too.
  const points = numeric.filter((change) => change.fit !== undefined);
  const x = points.map(({ at }) => Date.parse(at) / 1000);
  const data = { x, y: points.map(({ value }) => value as number) };
  const chart = {
    title,
    x: { label: 'Time', unit: 'time' },
    y: { label: changes[0]?.variable, unit: changes[0]?.unit },
    series: [{ name: 'value', style: 'points', ...data, errors: points.map(({ error }) => error) } as const],
    onPick: (at: number) => select({ fit: points[x.indexOf(at)]?.fit }),
  };
  const rows = changes.slice(0, CHANGES_LISTED).map((change) => ({
    isCurrent: fit !== undefined && change.fit === fit,
    cells: [
      h('a', { href: linkTo('revisions', { revision: change.revision }) }, change.revision),
      timeText(change.at),
      change.text,
      change.fit ? h('a', { href: linkWith({ fit: change.fit }) }, `fit ${change.fit}`) : change.kind,
    ],
  }));
  if (rows.length === 0) return [cardHead(title), empty('It has never had a value.')];
  return [
    cardHead(title),
    points.length > 0 && chartOf(chart, 230),
    h('div', { class: 'scroll short' }, table(['Revision', 'Time', 'Value', 'Source'], rows)),
  ];
}

export function chipView(lab: LabDocument): View {
  const map = new ChipMap(lab, (target) => select({ target, fit: undefined }));
  const [figures, tools, legend, head, list] = ['tiles', '', 'legend', '', 'scroll'].map((name) =>
    h('div', { class: name }),
  );
  const [history, fitCard] = [0, 1].map(() => h('section', { class: 'card' }));
  const mapCard = h('section', { class: 'card upper' }, tools, map.element, legend);
  const targetCard = h('section', { class: 'card upper', 'aria-label': 'Values' }, head, list);
  let chip: { stamp: string; values: ValuesDocument; states: States } | undefined;

  function paint({ values, states }: NonNullable<typeof chip>, target: string, colour: string): void {
    const scalars = Object.values(values.targets).flatMap((named) =>
      Object.keys(named).filter((name) => typeof named[name] === 'number'),
    );
    const choices = ['status', ...[...new Set(scalars)].sort()];
    const colouring = colour === 'status' ? byStatus(states) : byValue(values, states, colour);
    const onChoice = (name: string): void =>
      select({ colour: name, ...(name !== 'status' && { variable: name, fit: undefined }) });
    draw(figures, chip?.stamp, () => summary(lab, values, states));
    draw(tools, [choices, colour], () => cardHead('Chip', chooser('Colour by', choices, colour, onChoice)));
    draw(legend, [chip?.stamp, colour], () => colouring.legend);
    map.paint(target, colouring.paintOf);
  }

  async function showTarget(target: string, route: Route): Promise<void> {
    const { variable = LISTED_FIRST[0] } = route;
    const [details, { changes }] = await Promise.all([
      get<TargetDocument>(`targets/${encodeURIComponent(target)}`),
      get<{ changes: ChangeDocument[] }>('history', { target, variable }),
    ]);
    const { status, reason, runId } = details;
    const asksWhy = status === 'refused' && route.variable === undefined;
    const refusals = asksWhy ? await get<FitList>('fits', { run: runId, target, verdict: 'refuse' }) : undefined;
    const fit = route.fit ?? refusals?.fits[0]?.id ?? changes[0]?.fit;
    draw(head, [target, status, reason], () => [
      cardHead(
        [`${target} `, pill(status)],
        h('a', { href: linkTo('fits', { target, run: 'all' }) }, 'All its measurements'),
      ),
      reason && h('p', { class: `reason ${status}` }, reason),
    ]);
    draw(list, [details, route], () => valueTable(lab, details, variable));
    draw(history, [changes, route], () => historyOf(`History of ${target}.${variable}`, changes, fit));
    await showFit(fitCard, fit, 'This value was not measured.', 230);
  }

  return {
    element: h('div', { class: 'page halves' }, figures, mapCard, targetCard, history, fitCard),
    async refresh(route, { revision, run }) {
      // The whole chip's values are large, and most of what a run writes does not touch them.
      const stamp = [revision, run?.runId, run?.status].join();
      if (chip?.stamp !== stamp) {
        const [values, { targets }] = await Promise.all([
          get<ValuesDocument>('values'),
          get<{ targets: States }>('targets'),
        ]);
        chip = { stamp, values, states: targets };
      }
      const target = route.target ?? lab.qubits[0]?.name;
      paint(chip, target, route.colour ?? 'status');
      if (target !== undefined) await showTarget(target, route);
    },
  };
}
