import { formatQuantity } from '../../common/units.js';
import type { FitDocument } from '../api-types.js';
import { get } from './api.js';
import { plotOf } from './chart.js';
import { type Child, draw, h } from './dom.js';
import { linkTo } from './view.js';
import { cardHead, empty, pill } from './widgets.js';

function content(fit: FitDocument, height: number): Child {
  const { id, node, target, verdict, reason, values, metrics, plots, runId, datasets, revision } = fit;
  const figures = [
    ...Object.entries(values).map(([name, { text }]) => [name, text]),
    ...Object.entries(metrics).map(([name, value]) => [name, formatQuantity(value)]),
  ];
  return [
    cardHead([`${node} on `, h('a', { href: linkTo('chip', { target }) }, target)], pill(verdict)),
    reason && h('p', { class: `reason ${verdict}` }, reason),
    h('dl', {}, ...figures.map(([name, text]) => h('div', {}, h('dt', {}, name), h('dd', {}, text)))),
    plots.length === 0 && empty('No plot is stored for this fit.'),
    plots.map((plot, index) => [plots.length > 1 && h('h3', {}, plot.title), plotOf(plot, `${id}/${index}`, height)]),
    h(
      'p',
      { class: 'footnote' },
      `Fit ${id} of dataset ${datasets.join(', ')}, measured in `,
      h('a', { href: linkTo('runs', { run: runId }) }, runId),
      ' under ',
      h('a', { href: linkTo('revisions', { revision }) }, `revision ${revision}`),
    ),
  ];
}

export async function showFit(
  card: HTMLElement,
  id: string | undefined,
  otherwise: string,
  height: number,
): Promise<void> {
  const fit = id === undefined ? undefined : await get<FitDocument>(`fits/${encodeURIComponent(id)}`);
  draw(card, fit ?? otherwise, () => (fit ? content(fit, height) : [cardHead('Measurement'), empty(otherwise)]));
}
