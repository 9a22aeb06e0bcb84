import { type CalibrationSet, WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { targetNamed, variableNamed } from '../../calibration/files/qcs-names.js';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import type { Lab } from '../../engine/lab/lab.js';
import { pairName } from '../../operations/names.js';
import { targetsOf } from './values.js';

/** The lab's qubits and pairs, and whatever else already holds values. */
export function knownTargets(lab: Lab, set: CalibrationSet): Set<string> {
  const pairs = lab.layout().couplings.flatMap(([a, b]) => [pairName(a, b), pairName(b, a)]);
  return new Set([...targetsOf(lab, set), ...pairs]);
}

export function checkedTargets(lab: Lab, set: CalibrationSet, names: readonly string[]): string[] {
  const known = knownTargets(lab, set);
  return names.map(targetNamed).map((target) => {
    if (target === WHOLE_CHIP || known.has(target)) return target;
    throw new InputError(unknownName('target', target, known));
  });
}

export function checkedVariable(set: CalibrationSet, name: string): string {
  return set.variable(variableNamed(set, name)).name;
}
