import { Context } from '@temporalio/activity';
import { addToSet } from '../src/engine/lab/lab-modules.js';
import { judgeTargets } from '../src/engine/runs/judge.js';
import type { ReadyNode, Route } from '../src/engine/runs/plan.js';
import { planOf } from '../src/engine/runs/plan.js';
import { planWave } from '../src/engine/runs/plan-wave.js';
import type { Ending, RunStatus } from '../src/store/runs.js';
import type { WavePlan } from '../src/store/steps.js';
import { chipClock } from './chip.js';
import { fatal, withoutRetryingBadInput } from './failures.js';
import { reconcile } from './run-workflow.js';
import type { Services } from './services.js';

export interface RunActivities {
  /** The run's route once it holds the chip, and null while an older run does. */
  takeChip(run: number): Promise<Route | null>;
  planWave(run: number, wave: number, ready: readonly ReadyNode[]): Promise<WavePlan>;
  /** Frees the chip, and returns the status that stands. */
  endRun(run: number, ending: Omit<Ending, 'targets'>): Promise<RunStatus>;
}

export function runActivities({ lab, modules, catalog, instrument, timer }: Services): RunActivities {
  const { store } = lab;
  return withoutRetryingBadInput<RunActivities>({
    async takeChip(run) {
      if (store.runs.get(run).endedAt) throw fatal('the run has ended');
      if (!store.runs.takeChip(run, chipClock(await instrument.describe()))) {
        const [holder] = store.runs.open();
        if (holder) await reconcile(Context.current().client, store, lab.config.chip, holder.id);
        return null;
      }
      timer.tick(run);
      const { nodes, qubits, pairs, dryRun } = planOf(store, run);
      if (!dryRun && modules.linkers.length + modules.variables.length > 0) {
        const cause = { kind: 'edit', note: "variables and linkers of the lab's modules" } as const;
        store.revisions.update(cause, (set) => addToSet(set, modules));
      }
      const order = nodes.map(({ name, experiment, target, after, only, blocksWithin, rescues }) => {
        return { name, experiment, target, after, only, blocksWithin, rescues };
      });
      return { nodes: order, qubits, pairs };
    },

    async planWave(run, wave, ready) {
      if (store.runs.get(run).endedAt) throw fatal('the run has ended');
      return planWave(store, catalog, run, wave, ready);
    },

    async endRun(run, ending) {
      store.transaction(() => {
        if (store.runs.get(run).endedAt) return;
        if (store.runs.open()[0].id === run) timer.save(run);
        store.runs.end(run, {
          ...ending,
          targets: ending.status === 'completed' ? judgeTargets(store, run) : undefined,
        });
      });
      timer.skip(run);
      const { status, workflowId } = store.runs.get(run);
      // Temporal records a workflow as cancelled only when that was asked of it.
      if (status === 'cancelled') await Context.current().client.workflow.getHandle(workflowId).cancel();
      return status;
    },
  });
}
