import { WHOLE_CHIP } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import type { Lab } from '../../engine/lab/lab.js';
import { planOf } from '../../engine/runs/plan.js';
import { Freshness } from '../../engine/status/freshness.js';
import { changeBehind, originOf } from '../../engine/status/origins.js';
import type { TargetDocument, TargetState } from '../api-types.js';
import { changeDocument } from './values.js';

/** What only the backend knows of the wiring is on record in the last run's plan. */
export function recordedLayout(lab: Lab): ChipLayout {
  const [last] = lab.store.runs.list({ limit: 1 });
  return lab.layout(last && planOf(lab.store, last.id).layout);
}

export function targetDocument(lab: Lab, target: string, state: TargetState | undefined): TargetDocument {
  const { store } = lab;
  const revision = store.revisions.head();
  const set = store.revisions.read(revision);
  const freshness = new Freshness(store, revision);
  const isQubit = lab.config.layout.qubits.includes(target);
  const values = set.variables.flatMap(({ name }) => {
    const change = changeBehind(store, revision, target, name);
    if (!change || (change.target === WHOLE_CHIP && !isQubit && target !== WHOLE_CHIP)) return [];
    return [
      { ...changeDocument(set, change), origin: originOf(store, change), stale: freshness.whyStale(target, name) },
    ];
  });
  return { target, status: 'uncalibrated', ...state, values };
}
