// Tuneup's netCDF files: what their attributes hold, and reading them. docs/datasets.md describes the format.

import { z } from 'zod';
import { entrySchema, structureSchema } from '../../calibration/calibration-set.js';
import { InputError, isBug, messageOf } from '../../common/errors.js';
import { fromExactJson, toExactJson } from '../../common/exact-json.js';
import { validate } from '../../common/validate.js';
import { channelLength, checkLabels, fromArrays, indexSchema, labelsSchema } from '../../datasets/arrays.js';
import type { Dataset } from '../../datasets/dataset.js';
import { NetcdfFile, type NetcdfGroup } from '../../datasets/files/netcdf.js';
import type { StepInput } from '../steps/step.js';

export const FORMAT = 'tuneup-dataset';
export const VERSION = 1;
export const ATTRIBUTES = { format: 'tuneup_format', step: 'tuneup_step', index: 'tuneup_index' } as const;

const names = z.array(z.string());
const numbers = z.array(z.number()).transform((values) => Float64Array.from(values));

const stepSchema = z.object({
  experiment: z.string(),
  isBuiltIn: z.boolean(),
  input: z.looseObject({
    targets: z.array(z.object({ name: z.string(), options: z.record(z.string(), z.unknown()) })),
    contested: names.optional(),
    set: z.object({ structure: structureSchema, values: z.record(z.string(), z.record(z.string(), entrySchema)) }),
    layout: z.looseObject({
      qubits: names,
      couplings: z.array(z.tuple([z.string(), z.string()])),
      feedlines: z.array(names),
    }),
    capabilities: z.looseObject({ feedback: z.boolean(), trace: z.boolean() }),
    accuracy: z.record(z.string(), z.object({ absolute: z.number().optional(), relative: z.number().optional() })),
  }),
  others: z.array(
    labelsSchema(z.object({ name: z.string(), unit: z.string(), values: z.array(z.number()) })).extend({
      data: z.record(z.string(), z.object({ i: numbers, q: numbers })),
    }),
  ),
});

/** What the analyses of a step's scans need besides those scans. */
export interface StepContext {
  readonly experiment: string;
  readonly isBuiltIn: boolean;
  readonly input: StepInput;
  /** Earlier rounds and feedline mates' scans that are not themselves in the file. */
  readonly others: readonly Dataset[];
}

export function stepText({ others, ...context }: StepContext): string {
  return toExactJson({ ...context, others });
}

function parsed<Schema extends z.ZodType>(group: NetcdfGroup, attribute: string, schema: Schema): z.output<Schema> {
  const text = group.text(attribute);
  if (text === undefined) throw new InputError(`it has lost its attribute ${attribute}; export it again`);
  try {
    return validate(schema, fromExactJson(text), attribute);
  } catch (error) {
    throw error instanceof SyntaxError ? new InputError(`its attribute ${attribute} is not JSON`) : error;
  }
}

export interface FileScan {
  /** `RUN.STEP.TARGET.ROUND` */
  readonly id: string;
  readonly target: string;
  readonly round: number;
  read(): Dataset;
}

export interface FileStep {
  readonly experiment: string;
  readonly scans: readonly FileScan[];
  context(): StepContext;
}

function scanIn(group: NetcdfGroup): FileScan {
  const [, target, round] = /^\d+\.\d+\.(.+)\.(\d+)$/.exec(group.text('fit') ?? '') ?? [];
  if (target === undefined) throw new InputError('it has lost its attribute fit; export it again');
  const id = group.text('fit') as string;
  const read = (): Dataset => {
    if (group.text('warning')) throw new InputError(`${id}: ${group.text('warning')}`);
    return fromArrays(parsed(group, ATTRIBUTES.index, indexSchema), (name) => group.array(name));
  };
  return { id, target, round: Number(round), read };
}

function stepIn(group: NetcdfGroup, scans: readonly NetcdfGroup[]): FileStep {
  const context = (): StepContext => {
    const found = parsed(group, ATTRIBUTES.step, stepSchema);
    for (const other of found.others) {
      checkLabels(other);
      const isWhole = other.channels.every(({ name }, channel) =>
        [other.data[name]?.i, other.data[name]?.q].every((part) => part?.length === channelLength(other, channel)),
      );
      if (!isWhole) throw new InputError(`round ${other.round} of ${other.target} has lost some of its data`);
    }
    return found;
  };
  return { experiment: group.text('experiment') ?? '', scans: scans.map(scanIn), context };
}

/** Gives `work` the steps in one of Tuneup's files. For any other HDF5 file, it does nothing and gives `undefined`. */
export async function withDatasetFile<Result>(
  path: string,
  work: (steps: FileStep[]) => Promise<Result>,
): Promise<Result | undefined> {
  let isOurs = false;
  try {
    return await NetcdfFile.with(path, 'r', (root) => {
      const [format, version] = root.text(ATTRIBUTES.format)?.split(' ') ?? [];
      isOurs = format === FORMAT;
      if (!isOurs && root.text(ATTRIBUTES.index)) {
        isOurs = true;
        throw new InputError(
          'this is one group of a larger export, without the values of its step; export the fit itself',
        );
      }
      if (!isOurs) return undefined;
      if (Number(version) !== VERSION) {
        throw new InputError(`this is a dataset of version ${version}, and this Tuneup reads ${VERSION}; upgrade it`);
      }
      if (root.text('fit') !== undefined) return work([stepIn(root, [root])]);
      return work(
        root.groups.map((step) =>
          stepIn(
            step,
            step.groups.flatMap((target) => target.groups),
          ),
        ),
      );
    });
  } catch (error) {
    if (!isOurs) return undefined;
    if (error instanceof InputError) throw new InputError(`${path}: ${error.message}`);
    if (isBug(error) || !/HDF5/.test(messageOf(error))) throw error;
    throw new InputError(`${path}: this netCDF file is damaged or cut short`, { cause: error });
  }
}
