import { Context } from '@temporalio/activity';
import { InputError } from '../src/common/errors.js';
import { type Desk, LabDesk } from './desk.js';
import { concludingFirings, driftActivities } from './drift-activities.js';
import { withoutRetryingBadInput } from './failures.js';
import { runActivities } from './run-activities.js';
import type { Services } from './services.js';
import { stepActivity } from './step-activity.js';

export interface DeskActivities {
  answerRequest(method: keyof Desk, args: readonly unknown[]): Promise<unknown>;
}

const DESK_METHODS: readonly string[] = [
  'plan',
  'start',
  'report',
  'pause',
  'resume',
  'cancel',
] satisfies (keyof Desk)[];

/** The lab's desk, for use inside an activity. */
export function deskOf({ lab, instrument }: Services): LabDesk {
  return new LabDesk(lab, {
    describeBackend: () => instrument.describe(),
    temporal: async () => Context.current().client,
  });
}

/** A step's activity bears the name of its experiment, and arrives at `default`. */
export function createActivities(services: Services): object {
  const desk = deskOf(services);
  const own = {
    ...concludingFirings(services.lab, runActivities(services)),
    ...driftActivities(services, desk),
    ...withoutRetryingBadInput<DeskActivities>({
      async answerRequest(method, [argument]) {
        if (!DESK_METHODS.includes(method)) throw new InputError(`this worker does not know the request "${method}"`);
        return desk[method]((argument ?? undefined) as never);
      },
    }),
  };
  const taken = Object.keys(own).find((name) => services.catalog.experiments.has(name));
  if (taken) throw new InputError(`an experiment cannot be named "${taken}"; rename it`);
  return { ...own, default: stepActivity(services) };
}
