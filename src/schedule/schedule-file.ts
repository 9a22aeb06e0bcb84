// The JSON form of a schedule: the same data as in TypeScript, with a version and a short way to write even sweeps.
import { z } from 'zod';
import { readJson, writeJson } from '../common/json-file.js';
import { linspace } from '../common/numbers.js';
import { problemsIn, validate } from '../common/validate.js';
import { expressionSchema } from '../operations/expression.js';
import { operationSchema } from '../operations/operation-schema.js';
import { MOST_SWEEP_POINTS, type Schedule, type Section } from './schedule.js';

const VERSION = 1;
const MOST_SWEPT_VALUES = 5 * MOST_SWEEP_POINTS;

const evenSweep = z.strictObject({
  start: z.number(),
  stop: z.number(),
  points: z.int().min(1).max(MOST_SWEEP_POINTS),
});
const sweptValues = z.union([z.array(z.number()).min(1), evenSweep], {
  error: 'expected a list of numbers, or {"start": number, "stop": number, "points": whole number}',
});
const named = z.record(z.string().min(1), expressionSchema).optional();

const axisSchema = z.strictObject({
  parameters: z.record(z.string().min(1), sweptValues),
  time: z.enum(['hardware', 'software']).optional(),
});

const sectionSchema = z.strictObject({
  name: z.string().optional(),
  sweep: z.array(axisSchema).optional(),
  units: z.record(z.string().min(1), z.string().min(1)).optional(),
  overlay: named,
  clocks: named,
  body: z.array(operationSchema),
});

export const scheduleFileSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(VERSION).default(VERSION),
  name: z.string().default('Schedule'),
  shots: z.int().min(1).default(1),
  clocks: named,
  sections: z.array(sectionSchema).min(1),
});

function withListedSweeps({ sweep, ...section }: z.output<typeof sectionSchema>): Section {
  const axes = sweep?.map((axis) => {
    const lists = Object.entries(axis.parameters).map(([name, values]) => [
      name,
      Array.isArray(values) ? values : linspace(values.start, values.stop, values.points),
    ]);
    return { ...axis, parameters: Object.fromEntries(lists) };
  });
  return axes ? { ...section, sweep: axes } : section;
}

/** Checks parsed JSON and makes a schedule of it. `source` names it in errors. */
export function scheduleFromJson(data: unknown, source = 'schedule'): Schedule {
  const given = (data as { version?: unknown } | null)?.version;
  if (typeof given === 'number' && given > VERSION) {
    throw problemsIn(source, [`this is a schedule of version ${given}, and this Tuneup reads ${VERSION}; upgrade it`]);
  }
  const { $schema, version, sections, ...schedule } = validate(scheduleFileSchema, data, source);
  const values = sections
    .flatMap(({ sweep = [] }) => sweep.flatMap((axis) => Object.values(axis.parameters)))
    .reduce((total, list) => total + (Array.isArray(list) ? list.length : list.points), 0);
  if (values > MOST_SWEPT_VALUES) {
    throw problemsIn(source, [`the sweeps hold ${values} values, over the limit of ${MOST_SWEPT_VALUES}`]);
  }
  return { ...schedule, sections: sections.map(withListedSweeps) };
}

export function scheduleToJson(schedule: Schedule): Schedule & { readonly version: number } {
  return { version: VERSION, ...schedule };
}

export function readSchedule(path: string): Schedule {
  return scheduleFromJson(readJson(path), path);
}

/** Refuses a schedule that could not be read back: JSON would turn a NaN into null. */
export function writeSchedule(path: string, schedule: Schedule): void {
  const data = scheduleToJson(schedule);
  validate(scheduleFileSchema, data, path);
  writeJson(path, data);
}
