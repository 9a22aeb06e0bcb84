// What a node will take from the calibration set, found before anything plays by linking its first scan.
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import type { Capabilities } from '../../backends/backend.js';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { link } from '../../compiler/link.js';
import { parseKey, Usage, variableKey } from '../../compiler/usage.js';
import type { Experiment } from '../../experiments/experiment.js';
import { TargetValues } from '../../experiments/target-values.js';
import type { Variable } from '../../operations/variable.js';
import type { Options } from './graph.js';

/** A lab's schedule that never returns is left for the run to report, where it has a deadline. */
const LONGEST_MILLISECONDS = 10_000;

export interface Rehearsal {
  /** The variables that it uses, each as an item of `reads` would name it. */
  readonly used: readonly string[];
  /** Those of them that have no value yet. */
  readonly missing: readonly string[];
  /** Whether it plays on a qubit's drive line. */
  readonly drives: boolean;
}

function standIn({ range: [low, high] = [0, 2] }: Variable): number {
  return low > 0 ? Math.sqrt(low * high) : high / 2;
}

/** Whether the work ended well. What goes wrong in it, or is printed, shows when the node really runs. */
function succeeds(work: () => unknown): boolean {
  const { console } = globalThis;
  globalThis.console = new Console(new Writable({ write: (_chunk, _encoding, done) => done() }));
  try {
    runInNewContext('work()', { work }, { timeout: LONGEST_MILLISECONDS });
    return true;
  } catch {
    return false;
  } finally {
    globalThis.console = console;
  }
}

/** `names` is a target, followed by its qubits if it is a pair. */
export function rehearse(
  experiment: Experiment,
  options: Options,
  names: readonly string[],
  present: CalibrationSet,
  capabilities: Capabilities,
): Rehearsal {
  const [target, ...qubits] = names;
  const [set, usage] = [present.clone(), new Usage()];
  const onRead = (owner: string, variable: string): unknown => usage.read.add(variableKey(owner, variable));
  const values = new TargetValues(set, target, qubits.length ? qubits : [target], {}, onRead);
  const context = { capabilities, earlier: [], feedline: [], allowedError: () => Infinity };
  const slots = (): { owner: string; name: string }[] =>
    [...new Set([usage.read, ...Object.values(usage.keys)].flatMap((keys) => [...keys]))].flatMap((key) => {
      const { owner, name } = parseKey(key);
      return owner !== undefined && names.includes(owner) && set.isDeclared(name) ? [{ owner, name }] : [];
    });
  const asRead = ({ owner, name }: { owner: string; name: string }): string =>
    ['', 'control.', 'target.'][names.indexOf(owner)] + name;

  // Linking stops at the first variable without a value, so each is given a stand-in until all have been seen.
  const missing = new Set<string>();
  while (
    !succeeds(() => link(experiment.schedule(target, values, experiment.options.parse(options), context), set, usage))
  ) {
    const lacking = slots().find(
      (slot) =>
        !set.has(slot.owner, slot.name) && set.variable(slot.name).default === undefined && !missing.has(asRead(slot)),
    );
    if (!lacking) break;
    missing.add(asRead(lacking));
    const value = standIn(set.variable(lacking.name));
    if (!set.problemWith(lacking.owner, lacking.name, { value })) set.set(lacking.owner, lacking.name, value);
  }
  const drives = [...usage.ports].some((port) => port.endsWith(':mw'));
  return { used: slots().map(asRead), missing: [...missing], drives };
}
