import { formatQuantity } from '../../common/units.js';
import type { LabDocument, RunDocument, RunSummary } from '../api-types.js';
import { get, post } from './api.js';
import { type Child, draw, h } from './dom.js';
import { graphOf } from './graph.js';
import { linkTo, linkWith, select, type View } from './view.js';
import { action, cardHead, chooser, empty, pill, table, tiles, timeText } from './widgets.js';

const KINDS = [['', 'any'], 'manual', 'drift'] as const;
const MOST_REFUSALS_LISTED = 100;

function startCard({ graphs, experiments }: LabDocument): HTMLElement {
  const group = (label: string, names: readonly string[]): Child =>
    h('optgroup', { label }, ...names.map((name) => h('option', { value: name }, name)));
  const graph = h('select', { 'aria-label': 'Graph' }, group('Graphs', graphs), group('One experiment', experiments));
  const targets = h('input', { placeholder: 'all, or q0, q1', spellcheck: 'false' });
  const [force, dryRun] = [0, 1].map(() => h('input', { type: 'checkbox' }));
  const start = async (): Promise<void> => {
    const names = targets.value.split(/[\s,]+/).filter(Boolean);
    const request = {
      graph: graph.value,
      targets: names.length ? names : undefined,
      force: force.checked,
      dryRun: dryRun.checked,
    };
    select({ run: (await post<RunDocument>('runs', request)).runId });
  };
  return h(
    'section',
    { class: 'card' },
    cardHead('New run'),
    h('div', { class: 'fields' }, h('label', {}, 'Graph', graph), h('label', {}, 'Targets', targets)),
    h(
      'div',
      { class: 'fields' },
      h('label', {}, force, 'Measure fresh results again'),
      h('label', {}, dryRun, 'Dry run'),
      action('Start', start, 'primary'),
    ),
  );
}

function runList(runs: readonly RunSummary[], chosen: string | undefined): Child {
  const rows = runs.map(({ runId, graph, status, requestedAt, dryRun }) => ({
    isCurrent: runId === chosen,
    cells: [
      h('a', { href: linkWith({ run: runId }) }, runId),
      graph + (dryRun ? ' (dry)' : ''),
      timeText(requestedAt),
      pill(status),
    ],
  }));
  return rows.length ? table(['Run', 'Graph', 'Started', 'Status'], rows) : empty('No run yet.');
}

function controls({ runId, status, endedAt }: RunDocument): Child {
  const send = (verb: string) => () => post(`runs/${runId}/${verb}`);
  const cancel = async (): Promise<unknown> =>
    confirm(`Cancel ${runId}? What it has committed stays.`) && send('cancel')();
  return h(
    'div',
    { class: 'fields' },
    ['running', 'waiting'].includes(status) && action('Pause', send('pause')),
    ['paused', 'interrupted', 'failed'].includes(status) && action('Resume', send('resume'), 'primary'),
    !endedAt && action('Cancel', cancel, 'danger'),
  );
}

function details(run: RunDocument): Child {
  const refusals = Object.entries(run.targets).filter(([, { status }]) => status === 'refused');
  const rows = refusals.slice(0, MOST_REFUSALS_LISTED).map(([target, { reason }]) => ({
    cells: [
      h('a', { href: linkTo('fits', { run: run.runId, target }) }, target),
      h('span', { class: 'prose' }, reason),
    ],
  }));
  const judged = Object.keys(run.targets).length;
  const seconds = (time: number): string => formatQuantity(time, 's', time >= 1000 ? 6 : 3);
  const split = Object.entries(run.timeSplit).map(([share, time]) =>
    h(
      'div',
      {},
      h(
        'dt',
        {},
        share.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
      ),
      h('dd', {}, seconds(time)),
    ),
  );
  const figures = tiles([
    ['Calibrated', judged ? `${judged - refusals.length} of ${judged}` : '–'],
    ['Instrument time', seconds(run.instrumentSeconds)],
    ['Wall time', seconds(run.wallSeconds)],
    ['Jobs', run.jobs],
  ]);
  const trouble = run.reason ?? run.nodes.find(({ fault }) => fault)?.fault;
  return [
    trouble && h('p', { class: 'reason refused' }, trouble),
    h('div', { class: 'tiles' }, figures),
    rows.length > 0 && h('div', { class: 'scroll short' }, table(['Refused', 'Why'], rows)),
    graphOf(run),
    h('h3', {}, 'Where the time went'),
    h('dl', {}, split),
  ];
}

export function runsView(lab: LabDocument): View {
  const [list, listHead, head, body] = ['scroll', '', '', ''].map((name) => h('div', { class: name }));
  const side = h('div', { class: 'stack' }, startCard(lab), h('section', { class: 'card tall' }, listHead, list));
  return {
    element: h('div', { class: 'page sided' }, side, h('section', { class: 'card' }, head, body)),
    async refresh(route, status) {
      const chosen = route.run ?? status.run?.runId;
      const [{ runs }, run] = await Promise.all([
        get<{ runs: RunSummary[] }>('runs', { kind: route.kind }),
        chosen === undefined ? undefined : get<RunDocument>(`runs/${encodeURIComponent(chosen)}`),
      ]);
      draw(listHead, route.kind, () =>
        cardHead(
          'Runs',
          chooser('Kind', KINDS, route.kind, (kind) => select({ kind })),
        ),
      );
      draw(list, [runs, chosen], () => runList(runs, chosen));
      draw(
        head,
        [run?.runId, run?.status],
        () => run && cardHead([`${run.runId}: ${run.graph} `, pill(run.status)], controls(run)),
      );
      draw(body, run, () => (run ? details(run) : empty('Start a run to see its graph.')));
    },
  };
}
