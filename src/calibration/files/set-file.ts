// A whole calibration set in one file: variables, linkers, clocks and values with their errors.
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import { problemsIn, validate } from '../../common/validate.js';
import { qubitNameSchema } from '../../operations/names.js';
import { CalibrationSet, entrySchema, structureSchema, WHOLE_CHIP } from '../calibration-set.js';
import type { ChipLayout } from '../layout.js';
import { STANDARD_CLOCKS } from '../standard-variables.js';
import { isRecord } from './json-values.js';

const FORMAT = 'tuneup-calibration-set';
const VERSION = 1;

export const setFileSchema = structureSchema.extend({
  $schema: z.string().optional(),
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  layout: z
    .strictObject({
      qubits: z.array(qubitNameSchema),
      couplings: z.array(z.tuple([qubitNameSchema, qubitNameSchema])).optional(),
      feedlines: z.array(z.array(qubitNameSchema)).optional(),
    })
    .optional(),
  values: z.record(z.string(), z.record(z.string(), entrySchema)).default({}),
});

export function isSetFile(data: unknown): boolean {
  return isRecord(data) && data.format === FORMAT;
}

/** The standard variables and linkers are written out too, so that the file can be read and edited on its own. */
export function exportSet(set: CalibrationSet, layout?: Partial<ChipLayout>): Record<string, unknown> {
  const { structure, values } = set.toData();
  return {
    format: FORMAT,
    version: VERSION,
    layout,
    values,
    variables: set.variables,
    linkers: set.linkers,
    inactiveLinkers: structure.inactiveLinkers,
    clocks: { ...STANDARD_CLOCKS, ...structure.clocks },
  };
}

/** Those that differ from the standard ones. They are compared as JSON, which has no undefined fields. */
function beyond<Named extends { name: string }>(items: readonly Named[], standard: readonly Named[]): Named[] {
  const byName = new Map(standard.map((item) => [item.name, JSON.parse(JSON.stringify(item))]));
  return items.filter((item) => !isDeepStrictEqual(JSON.parse(JSON.stringify(item)), byName.get(item.name)));
}

function repeatedNames(key: string, items: readonly { name: string }[]): string[] {
  const seen = new Set<string>();
  return items.flatMap(({ name }, index) =>
    seen.size === seen.add(name).size ? [`${key}[${index}]: "${name}" is defined twice; keep one of them`] : [],
  );
}

export function importSet(data: unknown, source: string): { set: CalibrationSet; layout?: Partial<ChipLayout> } {
  if (isRecord(data) && typeof data.version === 'number' && data.version > VERSION) {
    throw new InputError(`${source}: version ${data.version} is newer than this Tuneup reads (${VERSION}); upgrade it`);
  }
  const { variables, linkers, inactiveLinkers, clocks, values, layout } = validate(setFileSchema, data, source);
  const standard = new CalibrationSet();
  const structure = {
    variables: beyond(variables, standard.variables),
    linkers: beyond(linkers, standard.linkers),
    inactiveLinkers,
    clocks,
  };
  const set = CalibrationSet.fromData({ structure, values: {} });
  const known = set.linkers.map(({ name }) => name);
  const problems = [
    ...repeatedNames('variables', variables),
    ...repeatedNames('linkers', linkers),
    ...inactiveLinkers.flatMap((name) =>
      known.includes(name) ? [] : [`inactiveLinkers: ${unknownName('linker', name, known)}`],
    ),
  ];
  for (const [target, entries] of Object.entries(values)) {
    if (target !== WHOLE_CHIP && !qubitNameSchema.safeParse(target).success) {
      problems.push(`values: ${JSON.stringify(target)} cannot be the name of a target`);
    }
    for (const [name, entry] of Object.entries(entries)) {
      const problem = set.problemWith(target, name, entry);
      if (problem) problems.push(`values.${target}.${name}: ${problem}`);
      else set.set(target, name, entry.value, entry.error);
    }
  }
  if (problems.length) throw problemsIn(source, problems);
  return { set, layout };
}
