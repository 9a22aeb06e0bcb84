import { sum } from '../common/numbers.js';
import { LONGEST_PROGRAM_SECONDS, MOST_ACTIONS_PLAYED, MOST_RESULTS, refuseAbove } from './limits.js';
import { mapLocated } from './locate.js';
import { channelsOf, instrumentSeconds, JOB_OVERHEAD_SECONDS, stepsIn } from './points.js';
import { type Program, pointCount } from './program.js';
import { highest } from './swept.js';

/** Refuses a program that would hold the instrument or fill the memory beyond reason. */
export function checkSize(program: Program): void {
  const extraJobs = mapLocated('sections', program.segments, ({ events, shape, softwareAxes }) => {
    refuseAbove(MOST_ACTIONS_PLAYED, highest(stepsIn(events)), 'too many operations played in one point');
    return pointCount({ shape: shape.slice(0, softwareAxes) }) - 1;
  });
  const seconds = instrumentSeconds(program) + sum(extraJobs) * JOB_OVERHEAD_SECONDS;
  refuseAbove(LONGEST_PROGRAM_SECONDS, Math.ceil(seconds), 'too many seconds of instrument time');
  const results = [...channelsOf(program).values()].map(
    ({ binMode, binsBySegment }) => sum(binsBySegment) * (binMode === 'append' ? program.shots : 1),
  );
  refuseAbove(MOST_RESULTS, sum(results), 'too many results');
}
