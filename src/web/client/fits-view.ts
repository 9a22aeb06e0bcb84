import type { FitList, RunDocument, RunSummary } from '../api-types.js';
import { get } from './api.js';
import { type Child, draw, h } from './dom.js';
import { showFit } from './fit-card.js';
import { linkWith, type Route, select, type View } from './view.js';
import { cardHead, chooser, empty, pill, table } from './widgets.js';

const PAGE = 100;
const VERDICTS = [
  ['', 'any'],
  ['refuse', 'refused'],
  ['rescan', 'rescanned'],
  ['accept', 'accepted'],
] as const;

function filters(route: Route, runs: readonly string[], run: string | undefined, nodes: readonly string[]): Child {
  const filter = (key: string) => (value: string) => select({ [key]: value, fit: undefined, offset: undefined });
  const onchange = (): void => filter('target')(target.value.trim());
  const target = h('input', { name: 'target', value: route.target, placeholder: 'any', size: 6, onchange });
  return [
    chooser('Run', ['all', ...runs], run ?? 'all', filter('run')),
    chooser('Node', [['', 'any'], ...nodes], route.node, filter('node')),
    h('label', {}, 'Target', target),
    chooser('Verdict', VERDICTS, route.verdict, filter('verdict')),
  ];
}

function fitList({ fits }: FitList, chosen: string | undefined): Child {
  const rows = fits.map(({ id, node, target, verdict, reason }) => ({
    isCurrent: id === chosen,
    cells: [h('a', { href: linkWith({ fit: id }) }, id), node, target, h('span', { title: reason }, pill(verdict))],
  }));
  return rows.length ? table(['Fit', 'Node', 'Target', 'Verdict'], rows) : empty('No measurement matches.');
}

function pager({ total, fits }: FitList, offset: number): Child {
  const page = (label: string, to: number): Child =>
    h('a', { href: linkWith({ offset: to, fit: undefined }), 'data-key': label }, label);
  return [
    total > 0 && `${offset + 1}–${offset + fits.length} of ${total}, refusals first`,
    offset > 0 && page('Previous', Math.max(0, offset - PAGE)),
    offset + PAGE < total && page('Next', offset + PAGE),
  ];
}

export function fitsView(): View {
  const [tools, list, foot] = ['fields', 'scroll', 'legend'].map((name) => h('div', { class: name }));
  const card = h('section', { class: 'card' });
  const side = h('section', { class: 'card tall' }, cardHead('Measurements'), tools, list, foot);
  return {
    element: h('div', { class: 'page sided' }, side, card),
    async refresh(route, status) {
      const { target, node, verdict } = route;
      const run = route.run === 'all' ? undefined : (route.run ?? status.run?.runId);
      const offset = Number(route.offset ?? 0);
      const [found, { runs }, details] = await Promise.all([
        get<FitList>('fits', { run, target, node, verdict, offset, limit: PAGE }),
        get<{ runs: RunSummary[] }>('runs'),
        run === undefined ? undefined : get<RunDocument>(`runs/${encodeURIComponent(run)}`),
      ]);
      const ids = runs.map(({ runId }) => runId);
      const nodes = details?.nodes.map(({ name }) => name) ?? [...new Set(found.fits.map((fit) => fit.node))];
      const chosen = route.fit ?? found.fits[0]?.id;
      draw(tools, [ids, run, nodes, target, node, verdict], () => filters(route, ids, run, nodes));
      draw(list, [found, route], () => fitList(found, chosen));
      draw(foot, [found.total, route], () => pager(found, offset));
      await showFit(card, chosen, 'Nothing is selected.', 380);
    },
  };
}
