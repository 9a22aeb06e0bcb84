import type { LabDocument, StatusDocument } from '../api-types.js';
import { get, mayChange, takeToken } from './api.js';
import { chipView } from './chip-view.js';
import { type Child, draw, h } from './dom.js';
import { driftView } from './drift-view.js';
import { fitsView } from './fits-view.js';
import { revisionsView } from './revisions-view.js';
import { runsView } from './runs-view.js';
import { currentRoute, linkTo, type View, type ViewFactory } from './view.js';
import { pill, showError } from './widgets.js';

const POLL_MILLISECONDS = 700;
const THEME_KEY = 'tuneup-theme';
const PAGES = new Map<string, readonly [string, ViewFactory]>([
  ['chip', ['Chip', chipView]],
  ['runs', ['Runs', runsView]],
  ['fits', ['Measurements', fitsView]],
  ['drift', ['Drift', driftView]],
  ['revisions', ['Revisions', revisionsView]],
]);

const region = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const theme = (): string => localStorage.getItem(THEME_KEY) ?? (systemIsDark.matches ? 'dark' : 'light');

let lab: LabDocument | undefined;
let open: { key: string; view: View } | undefined;
let shown = '';
let failure: string | undefined;

function bar({ chip, backend }: LabDocument, page: string, { run, revision }: StatusDocument): Child {
  const other = theme() === 'dark' ? 'light' : 'dark';
  const switchTheme = (): void => {
    localStorage.setItem(THEME_KEY, other);
    schedule();
  };
  const tabs = [...PAGES].map(([name, [label]]) =>
    h('a', { href: linkTo(name), 'aria-current': name === page && 'page' }, label),
  );
  return [
    h(
      'h1',
      {},
      h('img', { src: '/icon.svg', alt: '' }),
      'Tuneup',
      h('span', { class: 'muted' }, `${chip} · ${backend}`),
    ),
    h('nav', { 'aria-label': 'Pages' }, tabs),
    !mayChange() && pill('read-only'),
    run && h('a', { href: linkTo('runs', { run: run.runId }) }, `${run.runId} `, pill(run.status)),
    h('span', { class: 'muted' }, `revision ${revision}`),
    h('button', { type: 'button', name: 'theme', onclick: switchTheme }, other === 'dark' ? 'Dark' : 'Light'),
  ];
}

async function refresh(): Promise<void> {
  takeToken();
  document.documentElement.dataset.theme = theme();
  lab ??= await get<LabDocument>('lab');
  const status = await get<StatusDocument>('status');
  // Plots are painted in the theme's colours, so a new theme needs a new view.
  const { page: asked, route } = currentRoute();
  const page = PAGES.has(asked) ? asked : 'chip';
  const key = [page, theme(), mayChange()].join();
  const state = [key, location.hash, status.stamp].join();
  if (state === shown) return;
  const [label, create] = PAGES.get(page) as readonly [string, ViewFactory];
  if (open?.key !== key) {
    open = { key, view: create(lab) };
    region('view').replaceChildren(open.view.element);
    document.title = `${label} · ${lab.chip} · Tuneup`;
  }
  draw(region('bar'), [key, status.revision, status.run], () => bar(lab as LabDocument, page, status));
  await open.view.refresh(route, status);
  shown = state;
}

/** A failure is shown once, and withdrawn when a later refresh works. */
function settle(error?: Error): void {
  if (error && error.message !== failure) showError(error);
  if (!error && failure !== undefined) region('alert').replaceChildren();
  failure = error?.message;
}

let queue = Promise.resolve();
let isQueued = false;

/** Refreshes run one after another, and many requests for one become one. */
function schedule(): void {
  if (isQueued) return;
  isQueued = true;
  queue = queue.then(() => {
    isQueued = false;
    return refresh().then(() => settle(), settle);
  });
}

for (const event of ['hashchange', 'labchange']) addEventListener(event, schedule);
setInterval(() => document.hidden || schedule(), POLL_MILLISECONDS);
schedule();
