import { Gauge, Registry } from 'prom-client';
import { driftStatus } from '../engine/drift/status.js';
import type { Lab } from '../engine/lab/lab.js';
import { originOf } from '../engine/status/origins.js';
import { DriftLog } from '../store/drift-log.js';
import type { TargetState } from './api-types.js';

type Sample = readonly [value: number, labels?: Record<string, string>];

/** Read from the store at each scrape, so they cover every process that works on the lab. */
export function metricsOf(lab: Lab, states: ReadonlyMap<string, TargetState>): Registry {
  const { revisions, database } = lab.store;
  const registry = new Registry();
  registry.setDefaultLabels({ chip: lab.config.chip });
  const gauge = (name: string, help: string, samples: readonly Sample[]): void => {
    const labelNames = Object.keys(samples[0]?.[1] ?? {});
    const metric = new Gauge({ name: `tuneup_${name}`, help, labelNames, registers: [registry] });
    if (samples.length === 0) registry.removeSingleMetric(`tuneup_${name}`);
    for (const [value, labels = {}] of samples) metric.set(labels, value);
  };
  const query = (sql: string): Sample[] =>
    database.all<{ value: number }>(sql).map(({ value, ...labels }) => [value, labels]);

  const slots = [...revisions.slots().values()];
  const ofSlots = (pick: (slot: (typeof slots)[number]) => unknown): Sample[] =>
    slots.flatMap((slot): Sample[] => {
      const value = pick(slot);
      return typeof value === 'number' ? [[value, { target: slot.target, variable: slot.variable }]] : [];
    });
  const checks = new DriftLog(database).checks({ runs: 1 });
  const gateErrors = checks.flatMap(({ target, metrics }): Sample[] =>
    'gateErrorAfter' in metrics ? [[metrics.gateErrorAfter, { target }]] : [],
  );
  const sheet: [string, string, Sample[]][] = [
    ['revision', 'The latest revision of the calibration set', [[revisions.head()]]],
    ['value', 'A real calibration value, in SI units', ofSlots(({ entry }) => entry?.value)],
    [
      'value_origin',
      '1 for where a value came from: measured, design, imported or hand',
      slots.flatMap((slot): Sample[] =>
        typeof slot.entry?.value === 'number'
          ? [[1, { target: slot.target, variable: slot.variable, origin: originOf(lab.store, slot) }]]
          : [],
      ),
    ],
    ['value_error', 'The standard error of a measured value', ofSlots(({ entry }) => entry?.error)],
    ['value_timestamp_seconds', 'When a value last changed', ofSlots(({ entry, at }) => entry && Date.parse(at) / 1e3)],
    [
      'target_status',
      '1 for the status of a target',
      [...states].map(([target, { status }]) => [1, { target, status }]),
    ],
    ['runs', 'How many runs have each status', query('SELECT status, count(*) AS value FROM runs GROUP BY status')],
    [
      'last_completed_timestamp_seconds',
      'When a run of each kind last completed',
      query("SELECT kind, unixepoch(max(ended_at)) AS value FROM runs WHERE status = 'completed' GROUP BY kind"),
    ],
    [
      'instrument_seconds',
      'Instrument time of all runs',
      query('SELECT total(instrument_seconds) AS value FROM datasets'),
    ],
    ['drift_missed_firings', 'Drift runs missed since the schedule began', [[driftStatus(lab.store).missedFirings]]],
    ['drift_gate_error', 'The coherent error of X180 that the last drift run left', gateErrors],
    ['jobs', 'Jobs of all runs', query('SELECT total(jobs) AS value FROM datasets')],
  ];
  for (const [name, help, samples] of sheet) gauge(name, help, samples);
  return registry;
}
