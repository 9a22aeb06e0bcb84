// Walks a graph in waves. Open runs replay this code, so a change to what it decides needs `patched`.
import {
  ActivityCancellationType,
  ApplicationFailure,
  allHandlersFinished,
  CancellationScope,
  condition,
  continueAsNew,
  isCancellation,
  log,
  proxyActivities,
  proxyLocalActivities,
  rootCause,
  sleep,
  TemporalFailure,
  workflowInfo,
} from '@temporalio/workflow';
import type { RunActivities } from '../activities/run-activities.js';
import type { StepAnswer } from '../activities/step-activity.js';
import type { Route } from '../src/engine/runs/plan.js';
import {
  enterWave,
  type QueuedStep,
  recordVerdicts,
  startWalk,
  takeReadyNodes,
  type Walk,
} from '../src/engine/runs/walk.js';
import type { Ending } from '../src/store/runs.js';
import { Pause } from './pause.js';
import { Progress } from './progress.js';

/** Enough that one step compiles or fits while another plays. */
const STEPS_IN_FLIGHT = 4;
const STEPS_PER_HISTORY = 100;
const LONGEST_CHIP_WAIT_SECONDS = 10;

export interface RunInput {
  /** The run's number in its lab, whose store holds its frozen plan. */
  readonly run: number;
  /** Where the last history left off. */
  readonly walk?: Walk;
}

interface OpenRun {
  readonly run: number;
  readonly pause: Pause;
  readonly progress: Progress;
}

// These only touch the store and can run twice, so they are spared a round trip to the server.
const { takeChip, planWave, syncPause, endRun } = proxyLocalActivities<RunActivities>({
  startToCloseTimeout: '2m',
  retry: { initialInterval: '500ms', maximumAttempts: 5 },
});

function runStep(run: number, route: Route, step: QueuedStep): Promise<StepAnswer> {
  const experiment = route.nodes.find(({ name }) => name === step.node)?.experiment as string;
  const activities = proxyActivities<Record<string, (input: QueuedStep & { run: number }) => Promise<StepAnswer>>>({
    // Each of a step's jobs and fits has its own deadline, and the step counts its own retries.
    startToCloseTimeout: '365 days',
    heartbeatTimeout: '2s',
    retry: { initialInterval: '100ms', backoffCoefficient: 1.1, maximumInterval: '2s' },
    cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
    summary: `${step.node} on ${step.targets.length > 8 ? `${step.targets.length} targets` : step.targets.join(', ')}`,
  });
  return activities[experiment]({ run, ...step });
}

/** Starts the steps in order. When one fails, the others are stopped before its failure is thrown. */
async function runSteps(
  { run, pause, progress }: OpenRun,
  route: Route,
  walk: Walk,
  steps: QueuedStep[],
): Promise<void> {
  const scope = new CancellationScope();
  const failures: unknown[] = [];
  const work = async (): Promise<void> => {
    try {
      for (let step = steps.shift(); step && !failures.length; step = steps.shift()) {
        progress.running.add(step);
        let answer = await runStep(run, route, step);
        // Later steps wait for this one to commit, so it goes on as soon as the pause is over, whatever they do.
        for (; 'paused' in answer; answer = await runStep(run, route, step)) {
          progress.note(answer);
          await pause.over();
        }
        progress.running.delete(step);
        progress.note(answer);
        recordVerdicts(route, walk, step.node, answer);
      }
    } catch (error) {
      failures.push(error);
      scope.cancel();
    }
  };
  await scope.run(() => Promise.all(Array.from({ length: STEPS_IN_FLIGHT }, work)));
  if (failures.length) throw failures[0];
}

async function waitForChip({ run, pause }: OpenRun): Promise<Route | undefined> {
  for (
    let wait = 0.25;
    !workflowInfo().continueAsNewSuggested;
    wait = Math.min(wait * 1.1, LONGEST_CHIP_WAIT_SECONDS)
  ) {
    const route = await takeChip(run);
    if (route) return route;
    await (pause.isOn ? pause.over() : sleep(wait * 1000));
  }
  return undefined;
}

/** Returns the input of the next history, if this one has grown long before the graph is done. */
async function advance(input: RunInput): Promise<RunInput | undefined> {
  const { run } = input;
  const pause = new Pause(run, syncPause);
  const progress = new Progress(run, pause);
  const open = { run, pause, progress };
  const route = await waitForChip(open);
  if (!route) return input;
  progress.hasChip = true;
  const walk = input.walk ?? startWalk(route);
  for (let room = STEPS_PER_HISTORY; room > 0 && !workflowInfo().continueAsNewSuggested; ) {
    if (walk.queue.length === 0) {
      const ready = takeReadyNodes(route, walk);
      if (ready.length === 0) return undefined;
      const wave = await planWave(run, walk.waves, ready);
      const nodes = wave.nodes.map(({ node, fresh, steps }) => ({ node, fresh, steps: steps.length }));
      log.info('wave planned', { run, nodes });
      progress.note(wave);
      enterWave(route, walk, wave);
    }
    const steps = walk.queue.splice(0, room);
    room -= steps.length;
    await runSteps(open, route, walk, steps);
  }
  return { run, walk };
}

function endingOf(error: TemporalFailure): Ending {
  if (isCancellation(error)) return { status: 'cancelled', reason: 'its workflow was cancelled in Temporal' };
  const badInput = [error, error.cause].some(
    (cause) => cause instanceof ApplicationFailure && cause.type === 'InputError',
  );
  return { status: 'failed', reason: rootCause(error), badInput };
}

export async function runGraph(input: RunInput): Promise<void> {
  let ending: Ending = { status: 'completed' };
  try {
    const next = await advance(input);
    // A signal from outside is kept only once its handler has written it to the store.
    if (!allHandlersFinished()) await condition(allHandlersFinished);
    if (next) await continueAsNew<typeof runGraph>(next);
  } catch (error) {
    if (!(error instanceof TemporalFailure)) throw error;
    ending = endingOf(error);
  }
  const status = await CancellationScope.nonCancellable(() => endRun(input.run, ending));
  // `endRun` has asked Temporal to cancel this workflow, and that request rejects this promise.
  if (status === 'cancelled') await CancellationScope.current().cancelRequested;
  if (status === 'failed') throw ApplicationFailure.nonRetryable(ending.reason ?? 'the run has failed', 'RunFailed');
}
