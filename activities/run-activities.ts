import { Context } from '@temporalio/activity';
import { addToSet } from '../src/engine/lab/lab-modules.js';
import { concludeRun } from '../src/engine/runs/judge.js';
import type { ReadyNode, Route } from '../src/engine/runs/plan.js';
import { planOf } from '../src/engine/runs/plan.js';
import { planWave } from '../src/engine/runs/plan-wave.js';
import type { Ending, RunStatus } from '../src/store/runs.js';
import type { WavePlan } from '../src/store/steps.js';
import { chipClock } from './chip.js';
import { fatal } from './failures.js';
import { type Counted, countsOf } from './run-progress.js';
import { reconcile } from './run-workflow.js';
import type { Services } from './services.js';

export interface RunActivities {
  /** The run's route once it holds the chip, and null while an older run does. */
  takeChip(run: number): Promise<Route | null>;
  planWave(run: number, wave: number, ready: readonly ReadyNode[]): Promise<Counted<WavePlan>>;
  /** Whether the store has the run as paused, after writing `paused` if that is given. */
  syncPause(run: number, paused?: boolean | null): Promise<boolean>;
  /** Frees the chip, and returns the status that stands. */
  endRun(run: number, ending: Omit<Ending, 'targets'>): Promise<RunStatus>;
}

export function runActivities({ lab, code, log, instrument, timer }: Services): RunActivities {
  const { store } = lab;
  return {
    async takeChip(run) {
      const { endedAt, graph, status } = store.runs.get(run);
      if (endedAt) throw fatal('the run has ended');
      if (store.runs.open()[0].id === run) await code.reloadIfFailed(graph);
      if (!store.runs.takeChip(run, chipClock(await instrument.describe()))) {
        const [holder] = store.runs.open();
        if (holder) await reconcile(Context.current().client, store, lab.config.chip, holder.id);
        return null;
      }
      timer.tick(run);
      const { nodes, qubits, pairs, dryRun } = planOf(store, run);
      if (status === 'waiting') log.info({ run, graph, targets: qubits }, 'run started');
      const { modules } = code;
      if (!dryRun && modules.linkers.length + modules.variables.length > 0) {
        const cause = { kind: 'edit', note: "variables and linkers of the lab's modules" } as const;
        store.revisions.update(cause, (set) => addToSet(set, modules));
      }
      const order = nodes.map(({ name, experiment, target, after, only, blocksWithin, rescues, confirmedBy }) => {
        return { name, experiment, target, after, only, blocksWithin, rescues, confirmedBy };
      });
      return { nodes: order, qubits, pairs };
    },

    async planWave(run, wave, ready) {
      if (store.runs.get(run).endedAt) throw fatal('the run has ended');
      const plan = planWave(store, code.catalog, run, wave, ready);
      const nodes = ready.map(({ node }) => node);
      return { ...plan, counts: countsOf(store, run, nodes) };
    },

    async syncPause(run, paused) {
      if (typeof paused === 'boolean') store.runs.setPaused(run, paused);
      return store.runs.get(run).status === 'paused';
    },

    async endRun(run, ending) {
      store.transaction(() => {
        if (store.runs.get(run).endedAt) return;
        if (store.runs.open()[0].id === run) timer.save(run);
        store.runs.end(run, {
          ...ending,
          targets: ending.status === 'completed' ? concludeRun(store, run) : undefined,
        });
      });
      timer.skip(run);
      const { status, reason, graph, workflowId } = store.runs.get(run);
      log[status === 'failed' ? 'error' : 'info']({ run, graph, reason }, `run ${status}`);
      if (status === 'failed') code.noteFailure(graph);
      // Temporal records a workflow as cancelled only when that was asked of it.
      if (status === 'cancelled') await Context.current().client.workflow.getHandle(workflowId).cancel();
      return status;
    },
  };
}
