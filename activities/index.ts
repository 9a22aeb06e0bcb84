import { Context } from '@temporalio/activity';
import { InputError } from '../src/common/errors.js';
import { concludingDriftRuns, driftActivities } from './drift-activities.js';
import { failingFast } from './failures.js';
import { runActivities } from './run-activities.js';
import { LabControl, type RunControl } from './run-control.js';
import type { Services } from './services.js';
import { stepActivity } from './step-activity.js';

export interface ControlActivities {
  answerRequest(method: keyof RunControl, args: readonly unknown[]): Promise<unknown>;
}

const CONTROL_METHODS: readonly string[] = [
  'plan',
  'start',
  'report',
  'pause',
  'resume',
  'cancel',
] satisfies (keyof RunControl)[];

/** The lab's run control, for use inside an activity. */
export function controlOf({ lab, instrument }: Services): LabControl {
  return new LabControl(lab, {
    describeBackend: () => instrument.describe(),
    temporal: async () => Context.current().client,
  });
}

/** A step's activity bears the name of its experiment, and arrives at `default`. */
export function createActivities(services: Services): object {
  const control = controlOf(services);
  const own = {
    ...concludingDriftRuns(services.lab, runActivities(services)),
    ...driftActivities(services, control),
    async answerRequest(method: keyof RunControl, [argument]: readonly unknown[]) {
      if (!CONTROL_METHODS.includes(method)) throw new InputError(`this worker does not know the request "${method}"`);
      return control[method]((argument ?? undefined) as never);
    },
  };
  const taken = Object.keys(own).find((name) => services.code.catalog.experiments.has(name));
  if (taken) throw new InputError(`an experiment cannot be named "${taken}"; rename it`);
  return failingFast(services.log, { ...own, default: stepActivity(services) });
}
