import type { DriftStatus } from '../../engine/drift/status.js';
import type { Alert } from '../../store/drift-log.js';
import { counted } from '../runs/report-text.js';
import { localTime } from '../table.js';

const INDENT = ' '.repeat(8);

function durationText(seconds: number): string {
  const units = [
    [86400, 'd'],
    [3600, 'h'],
    [60, 'm'],
  ] as const;
  const [size, unit] = units.find(([length]) => seconds % length === 0) ?? [1, 's'];
  return `${seconds / size}${unit}`;
}

function alertLine({ at, message, deliveries }: Alert): string {
  const undelivered = Object.entries(deliveries).flatMap(([channel, { problem }]) =>
    problem === undefined ? [] : ` [not sent to the ${channel}: ${problem}]`,
  );
  const [first, ...rest] = message.split('\n');
  return `alert ${localTime(at)}: ${first}${rest.length ? ' …' : ''}${undelivered.join('')}`;
}

/** Nothing for a lab that has never tracked drift. */
export function driftLines(status: DriftStatus, isServed: boolean, sameLab: string): string[] {
  const { everySeconds, targets, nextFiringAt, lastFiring, missedFirings, overdueFirings, refused, alerts } = status;
  if (!status.scheduled && !lastFiring && alerts.length === 0) return [];
  const every = everySeconds === undefined ? undefined : durationText(everySeconds);
  const only = targets ? ` --targets ${targets.join(',')}` : '';
  const overdue = overdueFirings ? `, ${overdueFirings} of them since the last` : '';
  const details = [
    lastFiring && `last completed: ${lastFiring.runId}, ${localTime(lastFiring.at)}`,
    missedFirings > 0 && `${counted(missedFirings, 'drift run')} missed${overdue}`,
    every && !isServed && `no worker serves the lab; go on with: tuneup drift start --every ${every}${only}${sameLab}`,
    ...Object.entries(refused).map(([qubit, reason]) => `${qubit} is refused: ${reason}`),
    ...alerts.map(alertLine),
  ];
  const state = every
    ? `every ${every}${targets ? ` on ${targets.join(', ')}` : ''}, next at ${localTime(String(nextFiringAt))}`
    : 'not scheduled';
  return [`Drift:  ${state}`, ...details.flatMap((line) => (line ? INDENT + line : []))];
}
