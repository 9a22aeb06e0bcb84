import { ApplicationFailure } from '@temporalio/activity';
import type { Logger } from 'pino';
import { isBug } from '../src/common/errors.js';
import { explain, stackOf } from '../src/engine/lab/bugs.js';

const isBadInput = (error: unknown): boolean => Object(error).name === 'InputError';

/** Trying again cannot help. */
export const isFinal = (error: unknown): boolean =>
  isBadInput(error) || isBug(error) || Object(error).retryable === false;

export const fatal = (message: string, error?: unknown): ApplicationFailure =>
  ApplicationFailure.nonRetryable(message, isBadInput(error) ? 'InputError' : isBug(error) ? 'Bug' : 'Fault');

/** Logs a failure, a bug with its stack, and returns the message for the user. */
export function logFailure(log: Logger, error: unknown, about: object): string {
  const reason = explain(error);
  if (isBug(error)) log.error({ ...about, reason, stack: stackOf(error) }, 'bug');
  else log.warn({ ...about, reason }, 'fault');
  return reason;
}

/** Temporal is not to retry bad input or a bug. */
export function failingFast<Activities extends object>(log: Logger, activities: Activities): Activities {
  const guarded = Object.entries(activities).map(([name, activity]) => [
    name,
    (...args: unknown[]) =>
      activity(...args).catch((error: unknown) => {
        if (isBug(error)) throw fatal(logFailure(log, error, { activity: name }), error);
        throw isBadInput(error) ? fatal(explain(error), error) : error;
      }),
  ]);
  return Object.fromEntries(guarded);
}
