// A run as one HTML file that needs no script and no network. `html` escapes whatever is put into it.

import { readFileSync } from 'node:fs';
import { html, raw } from 'hono/html';
import type { CalibrationSet } from '../calibration/calibration-set.js';
import { entryText } from '../calibration/files/value-text.js';
import { packagePath } from '../common/paths.js';
import { formatQuantity } from '../common/units.js';
import type { Lab } from '../engine/lab/lab.js';
import { planOf } from '../engine/runs/plan.js';
import { changeBehind, labelledText } from '../engine/status/origins.js';
import { proposalsOf } from '../engine/steps/proposals.js';
import { plotToSvg } from '../plots/fit-picture.js';
import type { FitSummary, RunDocument } from './api-types.js';
import { captionOf, findFit, fitDocument, listFits } from './documents/fits.js';
import { runDocument } from './documents/runs.js';
import { unitOf } from './documents/values.js';

type Markup = ReturnType<typeof html>;

export interface ReportOptions {
  /** Only these qubits and pairs. */
  readonly targets?: readonly string[];
  /** The most fits to draw; refusals come first. */
  readonly plots: number;
}

const MAIN_VARIABLES = ['xy_pulse_frequencies', 'x180_pulse_amplitudes', 't1', 't2_echo', 'clifford_errors'];

const pill = (status: string): Markup => html`<span class="pill ${status}">${status}</span>`;
const seconds = (time: number): string => formatQuantity(time, 's', time >= 1000 ? 6 : 3);
const card = (title: string, body: unknown): Markup =>
  html`<section class="card"><div class="head"><h2>${title}</h2></div>${body}</section>`;

function table(header: readonly string[], rows: readonly (readonly unknown[])[]): Markup {
  const heads = header.map((name) => html`<th scope="col">${name}</th>`);
  const lines = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`);
  return html`<div class="scroll"><table><thead><tr>${heads}</tr></thead><tbody>${lines}</tbody></table></div>`;
}

function summary(run: RunDocument): Markup {
  const judged = Object.values(run.targets);
  const calibrated = judged.filter(({ status }) => status === 'calibrated').length;
  const figures = Object.entries({
    Calibrated: judged.length ? `${calibrated} of ${judged.length}` : '–',
    'Instrument time': seconds(run.instrumentSeconds),
    'Wall time': seconds(run.wallSeconds),
    Jobs: run.jobs,
  }).map(([label, figure]) => html`<div class="tile"><span>${label}</span><strong>${figure}</strong></div>`);
  return html`<div class="tiles">${figures}</div>`;
}

function valueTable(
  run: RunDocument,
  textOf: (target: string, variable: string) => string,
  targets: readonly string[],
): Markup {
  const rows = targets.map((target) => [
    html`<a href="#target-${target}">${target}</a>`,
    Object.hasOwn(run.targets, target) ? pill(run.targets[target].status) : '',
    ...MAIN_VARIABLES.map((name) => textOf(target, name)),
  ]);
  return table(['Target', 'Status', ...MAIN_VARIABLES], rows);
}

function nodeTable({ nodes, timeSplit }: RunDocument): Markup {
  const rows = nodes.map((node) => [
    node.name,
    node.after.join(', '),
    pill(node.status),
    node.accepted,
    node.refused,
    node.fresh,
  ]);
  const shares = Object.entries(timeSplit).map(
    ([share, time]) => html`<div><dt>${share}</dt><dd>${seconds(time)}</dd></div>`,
  );
  return html`${table(['Node', 'After', 'Status', 'Accepted', 'Refused', 'Fresh'], rows)}<h3>Where the time went</h3><dl>${shares}</dl>`;
}

function figures(lab: Lab, set: CalibrationSet, fits: readonly FitSummary[]): Markup {
  const pictures = fits.flatMap(({ id }) => {
    const fit = fitDocument(lab, findFit(lab, id), set);
    const title = `${fit.node} on ${fit.target} (fit ${id})`;
    if (fit.plots.length === 0) return [html`<figure><h3>${title}</h3>${captionOf(fit).join('; ')}</figure>`];
    return fit.plots.map((plot, index) => {
      const picture = plotToSvg(index ? plot : { ...plot, title }, index ? [] : captionOf(fit));
      return html`<figure>${raw(picture)}</figure>`;
    });
  });
  return html`<div class="figures">${pictures}</div>`;
}

function refusals(run: RunDocument, targets: readonly string[]): Markup[] {
  const refused = Object.entries(run.targets).filter(
    ([name, { status }]) => status === 'refused' && targets.includes(name),
  );
  return refused.map(([name, { reason }]) => html`<p class="reason refused"><b>${name}</b>: ${reason}</p>`);
}

function sections(lab: Lab, id: number, run: RunDocument, options: ReportOptions): unknown[] {
  const { steps, revisions } = lab.store;
  const plan = planOf(lab.store, id);
  const targets = options.targets ?? [...plan.qubits, ...plan.pairs.map(([name]) => name)];
  const reached = steps.ofRun(id).reduce((latest, step) => Math.max(latest, step.revision ?? step.snapshot), 0);
  const revision = reached || revisions.head();
  const set = revisions.read(revision);
  for (const { target, variable, entry } of run.dryRun ? proposalsOf(lab.store, id) : []) {
    if (set.isDeclared(variable)) set.set(target, variable, entry.value, entry.error);
  }
  const textOf = (target: string, name: string): string => {
    const [entry, change] = [set.entry(target, name), changeBehind(lab.store, revision, target, name)];
    const isProposed = entry !== undefined && entry !== change?.entry;
    return isProposed ? entryText(entry, unitOf(set, name)) : labelledText(lab.store, change, unitOf(set, name));
  };
  const byTarget = new Map(targets.map((target): [string, FitSummary[]] => [target, []]));
  const final = listFits(lab, { run: id }).fits.filter(
    ({ verdict, target }) => verdict !== 'rescan' && byTarget.has(target),
  );
  for (const fit of final) if (fit.verdict === 'accept') byTarget.get(fit.target)?.push(fit);
  const refused = final.filter(({ verdict }) => verdict === 'refuse');
  const drawn = new Set([...refused, ...[...byTarget.values()].flat()].slice(0, options.plots));
  const drawing = (fits: readonly FitSummary[]): Markup =>
    figures(
      lab,
      set,
      fits.filter((fit) => drawn.has(fit)),
    );
  const details = [...byTarget].map(([target, fits]) => {
    const values = Object.keys(set.entriesOf(target)).map((name) => [name, textOf(target, name)]);
    return html`<details><summary id="target-${target}">${target}</summary>${table(['Variable', 'Value'], values)}${drawing(fits)}</details>`;
  });
  const reasons = refusals(run, targets);
  const cut = `${drawn.size} of ${final.length} fits are drawn. For others, use tuneup report with --targets or --plots.`;
  return [
    run.reason && html`<p class="reason refused">${run.reason}</p>`,
    summary(run),
    reasons.length + refused.length > 0 && card('Refusals', html`${reasons}${drawing(refused)}`),
    card(run.dryRun ? 'Proposed values' : `Values at revision ${revision}`, valueTable(run, textOf, targets)),
    card('Graph', nodeTable(run)),
    card(
      'Values and fits by target',
      html`${drawn.size < final.length && html`<p class="muted">${cut}</p>`}${details}`,
    ),
  ];
}

export async function reportOf(lab: Lab, id: number, options: ReportOptions): Promise<string> {
  const run = runDocument(lab, id);
  const title = `${run.runId}: ${run.graph}${run.dryRun ? ' (dry run)' : ''}`;
  const style = ['base.css', 'report.css'].map((name) =>
    readFileSync(packagePath('src', 'web', 'static', name), 'utf8'),
  );
  const started = `${run.requestedAt.slice(0, 16).replace('T', ' ')} UTC`;
  const page = await html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${title} · ${lab.config.chip}</title>
<style>${raw(style.join('\n'))}</style>
</head>
<body>
<main>
<header><h1>${title} ${pill(run.status)}</h1>
<span class="muted">${lab.config.chip} on the ${lab.config.backend.kind} backend, started ${started}</span></header>
${sections(lab, id, run, options)}
</main>
</body>
</html>
`;
  return page.toString();
}
