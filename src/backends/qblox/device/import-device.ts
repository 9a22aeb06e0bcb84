// A Quantify device file as calibration values. What no standard variable holds is kept as `quantify_PATH`.
import { isDeepStrictEqual } from 'node:util';
import type { CalibrationSet } from '../../../calibration/calibration-set.js';
import { parseQuantity, valueFromJson } from '../../../calibration/files/json-values.js';
import type { Imported } from '../../../calibration/files/qcs-file.js';
import { STANDARD_LINKERS } from '../../../calibration/standard-linkers.js';
import { problemsIn } from '../../../common/validate.js';
import { pairName, qubitNameSchema } from '../../../operations/names.js';
import { elementsOf, isOpaque, type Value } from '../../../operations/value.js';
import { type Component, readDeviceFile } from './device-file.js';
import { ASSUMED_SETTINGS, ELEMENT_PARAMETERS, edgeParameters, type Parameter, PORT_PARAMETERS } from './parameters.js';

export { isQuantifyDevice } from './device-file.js';

export interface ImportedDevice extends Imported {
  /** Each edge, as [parent, child]. */
  readonly couplings: readonly (readonly [string, string])[];
}

const KEPT_NAMES_LISTED = 4;

const isUnset = (value: unknown): boolean => value === null || Number.isNaN(value) || isDeepStrictEqual(value, []);

/** A number written as text is that number; anything else stays as it is. */
const asNumber = (data: unknown): unknown => (typeof data === 'string' ? (parseQuantity(data, 'none') ?? data) : data);

class DeviceImport {
  readonly problems: string[] = [];
  readonly warnings: string[] = [];
  readonly unmeasured: string[] = [];
  readonly kept = new Set<string>();
  /** By qubit, then by the standard port's suffix. */
  private readonly ports = new Map<string, Map<string, string>>();

  constructor(readonly set: CalibrationSet) {}

  add(target: string, component: Component, parameters: ReadonlyMap<string, Parameter>): void {
    for (const [field, value] of component.fields) {
      const parameter = parameters.get(field);
      const isUsed = parameter
        ? this.addStandard(target, component, field, parameter)
        : this.addPort(target, field, value);
      if (isUsed || isUnset(value) || ASSUMED_SETTINGS.get(field) === value) continue;
      if (ASSUMED_SETTINGS.has(field)) {
        this.warnings.push(
          `${component.path}.${field} is ${value}, but the measure gate plays as if it were ${ASSUMED_SETTINGS.get(field)}`,
        );
      }
      this.keep(target, `${component.path}.${field}`, field, value);
    }
  }

  /** Copies of the standard linkers for a qubit or pair whose ports are not named as usual. */
  relink(target: string, qubits: readonly string[]): void {
    const roles = qubits.length === 1 ? ['target'] : ['control', 'target'];
    for (const linker of STANDARD_LINKERS.filter((standard) => standard.qubits === qubits.length)) {
      const text = JSON.stringify(linker.body);
      const changed = text.replace(/"\{(target|control)\}:(\w+)"/g, (standard, role, suffix) => {
        const port = this.ports.get(qubits[roles.indexOf(role)])?.get(suffix);
        return port === undefined ? standard : JSON.stringify(port);
      });
      if (changed !== text)
        this.set.addLinker({
          ...linker,
          name: `${linker.name} on ${target}`,
          targets: [target],
          body: JSON.parse(changed),
        });
    }
  }

  /** Whether nothing of the field is left to keep. */
  private addStandard(target: string, { path, fields }: Component, field: string, parameter: Parameter): boolean {
    const { variable, mayBeZero, convert = (value) => value } = parameter;
    const given = asNumber(fields.get(field));
    if (isUnset(given) || (given === 0 && !mayBeZero)) {
      this.unmeasured.push(`${path}.${field}`);
      return true;
    }
    if (typeof given !== 'number') {
      this.problems.push(`${path}.${field}: expected a number, got ${JSON.stringify(fields.get(field))}`);
      return true;
    }
    const value = convert(given, (other) => Number(asNumber(fields.get(other))));
    if (value !== undefined) this.write(target, `${path}.${field}`, variable, value);
    return value !== undefined || given === 0;
  }

  private addPort(qubit: string, field: string, port: unknown): boolean {
    const suffix = PORT_PARAMETERS.get(field);
    if (suffix === undefined || typeof port !== 'string') return false;
    if (port !== `${qubit}:${suffix}`) {
      this.ports.set(qubit, (this.ports.get(qubit) ?? new Map()).set(suffix, port));
      this.warnings.push(
        `the gates of ${qubit} play on ${port}; experiments that write their own pulses use ${qubit}:${suffix}`,
      );
    }
    return true;
  }

  private keep(target: string, path: string, field: string, data: unknown): void {
    const name = `quantify_${field.replace(/\W/g, '_')}`;
    const isPlain = [data].flat(9).every((element) => typeof element !== 'number' || Number.isFinite(element));
    // JSON has no spelling for an infinity or a NaN, so a value that holds one is kept as text.
    const value = valueFromJson(isPlain ? asNumber(data) : String(data));
    const dtype = elementsOf(value).some(isOpaque) ? 'opaque' : 'real';
    if (!this.set.isDeclared(name) || dtype === 'opaque')
      this.set.declare({ name, dtype, description: `Quantify’s ${field}` });
    this.write(target, path, name, value);
    this.kept.add(name);
  }

  private write(target: string, path: string, name: string, value: Value): void {
    const problem = this.set.problemWith(target, name, { value });
    if (problem) this.problems.push(`${path} (${name}): ${problem}`);
    // An unchanged value keeps the error that it was measured with.
    else if (!isDeepStrictEqual(this.set.entry(target, name)?.value, value)) this.set.set(target, name, value);
  }
}

function summaryOf({ unmeasured, kept }: DeviceImport, otherKeys: readonly string[]): string[] {
  const more = kept.size > KEPT_NAMES_LISTED ? `, and ${kept.size - KEPT_NAMES_LISTED} more` : '';
  const lines: [string, string][] = [
    ['not measured, so left as they were', unmeasured.join(', ')],
    ['kept, but not used by the standard experiments', [...kept].slice(0, KEPT_NAMES_LISTED).join(', ') + more],
    ['not calibration values, so not imported', otherKeys.join(', ')],
  ];
  return lines.filter(([, list]) => list).map((line) => line.join(': '));
}

/** A copy of `base` with the device's values. All the problems are thrown together, under the name `source`. */
export function importQuantifyDevice(base: CalibrationSet, data: unknown, source: string): ImportedDevice {
  const { components, otherKeys, problems } = readDeviceFile(data, source);
  const device = new DeviceImport(base.clone());
  const qubitsByTarget = new Map<string, string[]>();
  for (const component of components) {
    const names = component.names as string[];
    const badName = names.map((name) => qubitNameSchema.safeParse(name).error).find(Boolean);
    const target = names.length === 2 ? pairName(names[0], names[1]) : names[0];
    if (badName) device.problems.push(`${component.path}: its name: ${badName.issues[0].message}`);
    else if (qubitsByTarget.has(target)) device.problems.push(`${component.path}: ${target} is described twice`);
    else device.add(target, component, names.length === 2 ? edgeParameters(names[0], names[1]) : ELEMENT_PARAMETERS);
    qubitsByTarget.set(target, names);
  }
  if (problems.length + device.problems.length) throw problemsIn(source, [...problems, ...device.problems]);
  for (const [target, qubits] of qubitsByTarget) device.relink(target, qubits);
  return {
    set: device.set,
    targets: [...qubitsByTarget.keys()],
    couplings: [...qubitsByTarget.values()].filter((names): names is [string, string] => names.length === 2),
    warnings: [...device.warnings, ...summaryOf(device, otherKeys)],
  };
}
