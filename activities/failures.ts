import { ApplicationFailure } from '@temporalio/activity';
import { messageOf } from '../src/common/errors.js';

export const isBadInput = (error: unknown): boolean => (error as Error | undefined)?.name === 'InputError';

export const fatal = (message: string, error?: unknown): ApplicationFailure =>
  ApplicationFailure.nonRetryable(message, isBadInput(error) ? 'InputError' : 'Fault');

export function withoutRetryingBadInput<Activities extends object>(activities: Activities): Activities {
  const guarded = Object.entries(activities).map(([name, activity]) => [
    name,
    (...args: unknown[]) =>
      activity(...args).catch((error: unknown) =>
        Promise.reject(isBadInput(error) ? fatal(messageOf(error), error) : error),
      ),
  ]);
  return Object.fromEntries(guarded);
}
