import { WHOLE_CHIP } from '../../calibration/calibration-set.js';
import type { Lab } from '../../engine/lab/lab.js';
import { Freshness } from '../../engine/status/freshness.js';
import { runId } from '../../store/ids.js';
import { slotKey } from '../../store/revisions.js';
import type { TargetDocument, TargetState } from '../api-types.js';
import { changeDocument } from './values.js';

/** How many runs are read. A scheduled one covers all its targets, so a few are enough. */
const LOOKED_BACK = { manual: 200, scheduled: 4 };

/**
 * The last verdict of a graph on each qubit and pair; one experiment alone proves no target calibrated. A calibrated
 * target is stale once one of its values is.
 */
export function targetStates(lab: Lab): Map<string, TargetState> {
  const { runs, revisions } = lab.store;
  const states = new Map<string, TargetState>(lab.layout().qubits.map((qubit) => [qubit, { status: 'uncalibrated' }]));
  const judged = lab.store.database.all<{ target: string; run: number; verdict: string }>(
    `WITH judging AS NOT MATERIALIZED (
       SELECT id AS run, kind, targets FROM runs WHERE targets IS NOT NULL AND NOT dry_run
         AND (plan ->> 'mustReachAccuracy' OR json_array_length(plan, '$.nodes') > 1))
     SELECT key AS target, max(run) AS run, value AS verdict
     FROM (SELECT * FROM (SELECT * FROM judging WHERE kind = 'manual' ORDER BY run DESC LIMIT ?)
       UNION ALL SELECT * FROM (SELECT * FROM judging WHERE kind != 'manual' ORDER BY run DESC LIMIT ?)), json_each(targets)
     GROUP BY key`,
    LOOKED_BACK.manual,
    LOOKED_BACK.scheduled,
  );
  for (const { target, run, verdict } of judged) states.set(target, { ...JSON.parse(verdict), runId: runId(run) });
  // While a run is refining values, those that it has yet to reach would flicker as stale.
  if (runs.open().length > 0) return states;
  const freshness = new Freshness(lab.store);
  for (const { target, variable } of revisions.slots().values()) {
    const state = states.get(target);
    const cause = state?.status === 'calibrated' && freshness.whyStale(target, variable);
    if (cause) states.set(target, { ...state, status: 'stale', reason: `${variable} is stale: ${cause}` });
  }
  return states;
}

export function targetDocument(lab: Lab, target: string, state: TargetState | undefined): TargetDocument {
  const set = lab.store.revisions.read();
  const slots = lab.store.revisions.slots();
  const freshness = new Freshness(lab.store);
  const owners = lab.config.layout.qubits.includes(target) ? [target, WHOLE_CHIP] : [target];
  const values = set.variables.flatMap(({ name }) => {
    const slot = owners.map((owner) => slots.get(slotKey(owner, name))).find((found) => found?.entry);
    return slot ? [{ ...changeDocument(set, slot), stale: freshness.whyStale(target, name) }] : [];
  });
  return { target, status: 'uncalibrated', ...state, values };
}
