import type { CalibrationSet } from '../calibration/calibration-set.js';
import type { Schedule } from '../schedule/schedule.js';
import { checkProgram } from './check.js';
import { resolveControlFlow } from './control-flow.js';
import { flatten } from './flatten.js';
import { link, type OnAxes } from './link.js';
import { Pipeline } from './pipeline.js';
import type { Program } from './program.js';
import { resolveTiming } from './timing.js';
import type { Usage } from './usage.js';

/** The passes that every backend shares. */
export const STANDARD_PASSES: Pipeline<Schedule, Program> = Pipeline.of({
  name: 'link',
  summary: 'Gates become pulses, and expressions become numbers',
  run: link,
})
  .followedBy({ name: 'timing', summary: 'Constraints become start times', run: (tree) => resolveTiming(tree) })
  .followedBy({ name: 'control-flow', summary: 'Loops and conditionals are checked', run: resolveControlFlow })
  .followedBy({ name: 'flatten', summary: 'Sub-schedules become one list of events', run: flatten })
  .followedBy({
    name: 'check',
    summary: 'Overlaps, amplitudes past full scale and absurd sizes are refused',
    run: checkProgram,
  });

export function deepFreeze<Data>(data: Data): Data {
  if (typeof data !== 'object' || data === null || Object.isFrozen(data) || ArrayBuffer.isView(data)) return data;
  Object.freeze(data);
  if (Array.isArray(data) && typeof data[0] === 'number') return data;
  for (const key in data) deepFreeze(data[key]);
  return data;
}

/** Compiles a schedule with the set's present values. The result is frozen. */
export function compile(schedule: Schedule, set: CalibrationSet, passes = STANDARD_PASSES): Program {
  return deepFreeze(passes.run(schedule, set));
}

/** Compiles as `compile` does, and notes in `usage` what the program takes from the set. */
export function compileNoting(schedule: Schedule, set: CalibrationSet, usage: Usage, onAxes?: OnAxes): Program {
  const [first] = STANDARD_PASSES.passes;
  return compile(
    schedule,
    set,
    STANDARD_PASSES.replace(first.name, { ...first, run: () => link(schedule, set, usage, onAxes) }),
  );
}
