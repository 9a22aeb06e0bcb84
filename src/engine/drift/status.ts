// Where drift tracking stands, from the store alone.
import { type Alert, DriftLog, type DriftSchedule } from '../../store/drift-log.js';
import { runId } from '../../store/ids.js';
import type { Store } from '../../store/store.js';

const ALERTS_SHOWN = 5;
/** A drift run is not overdue until a healthy server and worker would have begun it. */
const GRACE_MILLISECONDS = 10_000;

export interface DriftStatus {
  readonly scheduled: boolean;
  readonly everySeconds?: number;
  readonly targets?: readonly string[];
  readonly startedAt?: string;
  readonly nextFiringAt?: string;
  /** Since the schedule was started. `overdueFirings` are those of them since the last that began. */
  readonly missedFirings: number;
  readonly overdueFirings: number;
  /** The last that completed. */
  readonly lastFiring?: { readonly runId: string; readonly at: string };
  /** The qubits that are refused, with the reasons. */
  readonly refused: Readonly<Record<string, string>>;
  readonly alerts: readonly Alert[];
}

export const tickAt = (milliseconds: number, everySeconds: number): number =>
  Math.floor(milliseconds / (1000 * everySeconds));

/** Notes that the drift run due at a time has begun, and raises an alert for those before it that never did. */
export function accountForDriftRun(log: DriftLog, schedule: DriftSchedule, dueAt: number): void {
  const { everySeconds, lastTick } = schedule;
  const tick = tickAt(dueAt, everySeconds);
  if (tick <= lastTick) return;
  const missed = tick - lastTick - 1;
  log.setSchedule({ ...schedule, lastTick: tick, missed: schedule.missed + missed });
  if (missed === 0) return;
  const from = new Date((lastTick + 1) * everySeconds * 1000).toISOString();
  const message =
    `${missed === 1 ? 'one drift run was' : `${missed} drift runs were`} missed from ${from}: ` +
    'the server or worker was down, or the run before had not ended';
  log.raise(from, { kind: 'missed', message });
}

export function driftStatus(store: Store, now = Date.now()): DriftStatus {
  const log = new DriftLog(store.database);
  const last = log.lastCompleted();
  const record = {
    lastFiring: last === undefined ? undefined : { runId: runId(last), at: String(store.runs.get(last).endedAt) },
    refused: log.refusals(),
    alerts: log.alerts({ limit: ALERTS_SHOWN }),
  };
  const schedule = log.schedule();
  if (!schedule) return { scheduled: false, missedFirings: 0, overdueFirings: 0, ...record };
  const { lastTick, missed, ...facts } = schedule;
  const overdueFirings = Math.max(0, tickAt(now - GRACE_MILLISECONDS, facts.everySeconds) - lastTick);
  const nextFiringAt = new Date((tickAt(now, facts.everySeconds) + 1) * facts.everySeconds * 1000).toISOString();
  return { scheduled: true, ...facts, nextFiringAt, missedFirings: missed + overdueFirings, overdueFirings, ...record };
}
