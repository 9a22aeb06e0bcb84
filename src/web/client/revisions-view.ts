import type { DiffDocument, RevisionDocument } from '../api-types.js';
import { get, post } from './api.js';
import { type Child, draw, h } from './dom.js';
import { linkTo, linkWith, select, type View } from './view.js';
import { action, cardHead, empty, table, timeText } from './widgets.js';

const PAGE = 50;
const MOST_CHANGES_LISTED = 500;

function revisionList(revisions: readonly RevisionDocument[], chosen: number): Child {
  const rows = revisions.map(({ revision, at, kind, note, changed }) => ({
    isCurrent: revision === chosen,
    cells: [
      h('a', { href: linkWith({ revision, from: undefined }) }, revision),
      timeText(at),
      h('span', { class: 'prose' }, kind === 'measurement' ? note : `${kind}: ${note}`),
      changed,
    ],
  }));
  return table(['Revision', 'Time', 'Cause', 'Values'], rows);
}

/** The request names the revision whose changes the user was shown, so a later one is never undone unseen. */
async function rollBack(revision: number): Promise<void> {
  const { to: expected, changes } = await get<DiffDocument>('diff', { from: revision });
  if (!confirm(`Roll back to revision ${revision}? That changes ${changes.length} values, in a new revision.`)) return;
  const restored = await post<{ revision: number }>('rollback', { revision, expected });
  location.hash = linkTo('revisions', restored);
}

function heading(from: number, to: number, head: number): Child {
  const onchange = (): void => select({ revision: to, from: other.reportValidity() ? other.value : from });
  const other = h('input', { name: 'from', type: 'number', min: 1, max: head, required: true, value: from, onchange });
  const tools = [
    h('label', {}, 'Compare with', other),
    to < head && action(`Roll back to ${to}`, () => rollBack(to), 'danger'),
  ];
  return cardHead(`Revision ${to}${to === head ? ' (current)' : ''}`, h('div', { class: 'fields' }, tools));
}

function differences({ from, to, changes, structureChanged }: DiffDocument): Child {
  const rows = changes.slice(0, MOST_CHANGES_LISTED).map(({ target, variable, before, after }) => ({
    cells: [target, h('a', { href: linkTo('chip', { target, variable }) }, variable), before.text, after.text],
  }));
  return [
    structureChanged && h('p', { class: 'reason' }, 'The definitions of variables, linkers or clocks differ.'),
    rows.length
      ? table(['Target', 'Variable', `Revision ${from}`, `Revision ${to}`], rows)
      : empty('No value differs.'),
    changes.length > rows.length && empty(`All ${changes.length} changes: tuneup values diff ${from} ${to}`),
  ];
}

export function revisionsView(): View {
  const [list, foot, head, body] = ['scroll', 'legend', '', 'scroll'].map((name) => h('div', { class: name }));
  const side = h('section', { class: 'card tall' }, cardHead('Revisions'), list, foot);
  return {
    element: h('div', { class: 'page sided' }, side, h('section', { class: 'card tall' }, head, body)),
    async refresh(route, { revision: latest }) {
      const to = Number(route.revision ?? latest);
      const from = Number(route.from ?? Math.max(1, to - 1));
      const [{ revisions }, diff] = await Promise.all([
        get<{ revisions: RevisionDocument[] }>('revisions', { before: route.before, limit: PAGE }),
        get<DiffDocument>('diff', { from, to }),
      ]);
      const oldest = revisions.at(-1)?.revision ?? 1;
      draw(list, [latest, route], () => revisionList(revisions, to));
      draw(foot, [oldest, route], () => [
        route.before && h('a', { href: linkWith({ before: undefined }) }, 'Newest'),
        oldest > 1 && h('a', { href: linkWith({ before: oldest }), 'data-key': 'older' }, 'Older'),
      ]);
      draw(head, [from, to, to === latest], () => heading(from, to, latest));
      draw(body, diff, () => differences(diff));
    },
  };
}
