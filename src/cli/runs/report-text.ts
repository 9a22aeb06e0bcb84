import type { Preview } from '../../engine/runs/preview.js';
import type { NodeProgress, RunReport, TimeSplit } from '../../engine/runs/run-report.js';
import { table } from '../table.js';

const MOST_TARGETS_LISTED = 12;

export const seconds = (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`;
export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count} ${count === 1 ? noun : plural}`;

/** A fallback is of interest only once it is needed. */
export const shownNodes = ({ nodes }: RunReport): NodeProgress[] =>
  nodes.filter(({ fallbackOf, batches, fresh }) => fallbackOf === undefined || batches + fresh > 0);

export function nodeState({ status, accepted, refused, fresh, batches, batchesDone, fault }: NodeProgress): string {
  const counts = Object.entries({ accepted, refused, fresh }).flatMap(([name, count]) =>
    count ? `${count} ${name}` : [],
  );
  const batch = status === 'running' && batches > 1 ? [`${batchesDone} of ${batches} batches`] : [];
  const details = [...batch, ...counts, ...(fault ? [`last fault: ${fault}`] : [])].join(', ');
  if (status === 'fresh' || status === 'done') return details;
  return details ? `${status}: ${details}` : status;
}

export function costLine({ jobs, instrumentSeconds, wallSeconds }: RunReport): string {
  return `${counted(jobs, 'job')}, ${seconds(instrumentSeconds)} of instrument time, ${seconds(wallSeconds)} of wall time`;
}

export function headline({ runId, graph, dryRun, status, reason, targets }: RunReport): string {
  const verdicts = Object.values(targets);
  const refused = verdicts.filter((verdict) => verdict.status === 'refused').length;
  const tally = `${verdicts.length - refused} ${dryRun ? 'accepted' : 'calibrated'}${refused ? `, ${refused} refused` : ''}`;
  const detail = status === 'completed' ? tally : reason;
  return `${runId} (${graph}${dryRun ? ', dry run' : ''}) ${status}${detail ? `: ${detail}` : ''}`;
}

export function refusalLines({ targets }: RunReport): string[] {
  return Object.entries(targets).flatMap(([name, { status, reason }]) =>
    status === 'refused' ? `${name} refused: ${reason}` : [],
  );
}

export function timeSplitLines(split: TimeSplit): string[] {
  const shares = (...names: (keyof TimeSplit)[]): string =>
    names.map((name) => `${name === 'jobOverhead' ? 'job overhead' : name} ${seconds(split[name])}`).join(', ');
  return [
    `Instrument: ${shares('reset', 'pulses', 'jobOverhead')}`,
    `Host:       ${shares('compile', 'simulate', 'fit', 'store', 'orchestration')}`,
  ];
}

function listed(targets: readonly string[]): string {
  const more = targets.length - MOST_TARGETS_LISTED;
  return targets.slice(0, MOST_TARGETS_LISTED).join(' ') + (more > 0 ? ` and ${more} more` : '');
}

export function previewText({ graph, nodes, instrumentSeconds }: Preview): string {
  const rows = nodes.flatMap(({ name, fresh, batches, fallbackOf }) => [
    ...batches.map(({ targets, instrumentSeconds: time }, index) => [
      name,
      index + 1,
      time === undefined ? '?' : seconds(time),
      listed(targets),
    ]),
    ...(fresh.length ? [[name, '', '', `fresh: ${listed(fresh)}`]] : []),
    ...(fallbackOf === undefined ? [] : [[name, '', '', `only where ${fallbackOf} refuses`]]),
  ]);
  const batches = nodes.flatMap((node) => node.batches);
  const estimate = `${graph}: ${counted(batches.length, 'batch', 'batches')}, about ${seconds(instrumentSeconds)} of instrument time.`;
  const caveat =
    "That is each batch's first scan with today's values: rescans add to it, and active reset takes from it.";
  const unknown = batches.some((batch) => batch.instrumentSeconds === undefined)
    ? ['A batch marked ? needs a value that is yet to be measured.']
    : [];
  const summary = batches.length ? [estimate, caveat, ...unknown] : [`${graph}: everything is fresh.`];
  return [table(['node', 'batch', 'time', 'targets'], rows), '', ...summary].join('\n');
}
