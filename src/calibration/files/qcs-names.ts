// QCS has two schemes of names. Tuneup stores one, and remembers which of the other's a lab's files use.
import { CalibrationSet, type SetData } from '../calibration-set.js';

/** The other scheme's names, each with the standard variable that holds its value. */
const ALIASES: ReadonlyMap<string, string> = new Map([
  ['single_qubit_frequencies', 'xy_pulse_frequencies'],
  ['single_qubit_amplitudes', 'x180_pulse_amplitudes'],
  ['single_qubit_duration', 'xy_pulse_durations'],
  ['readout_amplitudes', 'readout_pulse_amplitudes'],
  ['readout_plateau_time', 'readout_pulse_durations'],
  ['multi_qubit_amplitudes', 'cr_pulse_amplitudes'],
  ['multi_qubit_duration', 'cr_pulse_durations'],
]);

/** The variable that a name in a file stands for. Case and blanks around it count only in a name that is not known. */
export function variableNamed(set: CalibrationSet, name: string): string {
  const tidy = name.trim().toLowerCase();
  return ALIASES.get(tidy) ?? (set.isDeclared(name) || !set.isDeclared(tidy) ? name : tidy);
}

/** `qudits_3` is `q3`. */
export function targetNamed(name: string): string {
  return name.trim().replace(/^qudits_(0|[1-9]\d*)$/i, 'q$1');
}

export function quditName(target: string): string {
  return target.replace(/^q(0|[1-9]\d*)$/, 'qudits_$1');
}

/** The other scheme's name for each standard variable that the set spells that way. */
export function spellingsOf(set: CalibrationSet): Map<string, string> {
  return new Map([...ALIASES].filter(([alias]) => set.isDeclared(alias)).map(([alias, name]) => [name, alias]));
}

/**
 * Follows the spelling of a file that used these names. An alias is recorded as a variable that defaults to the
 * standard one, so linkers may be written in it while the value keeps one home.
 */
export function withSpellings(set: CalibrationSet, names: ReadonlySet<string>): CalibrationSet {
  const data: SetData = set.toData();
  const usedByLinkers = JSON.stringify([data.structure.linkers, data.structure.clocks]);
  const isDropped = (alias: string): boolean =>
    ALIASES.has(alias) &&
    names.has(ALIASES.get(alias) as string) &&
    !names.has(alias) &&
    !usedByLinkers.includes(alias);
  const variables = data.structure.variables.filter(({ name }) => !isDropped(name));
  const spelled = CalibrationSet.fromData({ ...data, structure: { ...data.structure, variables } });
  for (const [alias, name] of ALIASES) {
    if (!names.has(alias) || spelled.isDeclared(alias)) continue;
    spelled.declare({ ...set.variable(name), name: alias, default: name, description: `Another name for ${name}` });
  }
  return spelled;
}
