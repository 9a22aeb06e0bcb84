import { CalibrationSet, type Structure } from '../../calibration/calibration-set.js';
import { STANDARD_CLOCKS } from '../../calibration/standard-variables.js';
import { clockKey, gateKey } from '../../compiler/usage.js';

/** The keys of the gates and clocks that a target had, and that are now defined otherwise. */
export function redefined(before: Structure, after: Structure, names: readonly string[]): string[] {
  const [was, is] = [before, after].map((structure) => CalibrationSet.fromData({ structure, values: {} }));
  const linkersOf = (set: CalibrationSet, gate: string): string =>
    JSON.stringify(
      set.linkers.filter(
        (linker) =>
          linker.gate === gate &&
          set.activeLinkers.includes(linker.name) &&
          (linker.targets?.some((target) => names.includes(target)) ?? true),
      ),
    );
  const gates = [...new Set(was.linkers.map(({ gate }) => gate))];
  const clocks = Object.keys({ ...STANDARD_CLOCKS, ...before.clocks });
  return [
    ...gates.filter((gate) => linkersOf(was, gate) !== linkersOf(is, gate)).map(gateKey),
    ...clocks.filter((suffix) => was.clockFrequency(suffix) !== is.clockFrequency(suffix)).map(clockKey),
  ];
}
