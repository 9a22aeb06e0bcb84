import { afterEach, jest } from '@jest/globals';
import { EXPERIMENTS } from '../../src/experiments/index.js';
import { over } from '../../src/schedule/schedule.js';

export const builtIn = async (name: string) => EXPERIMENTS.find((experiment) => experiment.name === name)!;

afterEach(() => void jest.restoreAllMocks());

/** Until the test ends, every built-in experiment plays a scan that it never played before. */
export function changeEverySchedule() {
  return EXPERIMENTS.map((experiment) =>
    jest.spyOn(experiment, 'schedule').mockReturnValue({
      name: 'changed',
      shots: 7,
      sections: [{ sweep: over({ wait: [4e-9, 8e-9] }), body: [{ kind: 'idle', duration: 'wait' }] }],
    }),
  );
}
