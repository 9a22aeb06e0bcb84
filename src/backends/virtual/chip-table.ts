// The measured parameters of a chip, from which a virtual one is built.
import { z } from 'zod';
import { readJson } from '../../common/json-file.js';
import { unknownName } from '../../common/suggest.js';
import { validate } from '../../common/validate.js';
import { pairName, qubitNameSchema } from '../../operations/names.js';
import { FAULTS } from './truth.js';

export const MOST_QUBITS = 10_000;

/** A number, which may be quoted as spreadsheets export it. */
function between(low: number, high: number, unit: string) {
  const error = `expected a number from ${low.toExponential()} to ${high.toExponential()}${unit}`;
  const unquoted = (value: unknown): unknown => (typeof value === 'string' && value.trim() ? Number(value) : value);
  return z.preprocess(unquoted, z.number({ error }).min(low, { error }).max(high, { error }));
}

const lifetime = between(1e-7, 0.01, ' (in seconds)');

const qubitSchema = z.object({
  name: z.string().trim().pipe(qubitNameSchema),
  frequency: between(1e9, 2e10, ' (in Hz)'),
  anharmonicity: between(-1e9, -5e7, ' (in Hz)'),
  resonatorFrequency: between(1e9, 2e10, ' (in Hz)'),
  t1: lifetime,
  t2Echo: lifetime,
  readoutError: between(0, 1, ' (a probability)'),
  fault: z.enum(FAULTS).optional(),
});

const couplingSchema = z.object({
  qubits: z.tuple([z.string().trim(), z.string().trim()]),
  // The sign of J is a choice of phase. A value under 1 kHz is in another unit.
  strength: between(-1e8, 1e8, ' (in Hz)')
    .refine((value) => value === 0 || Math.abs(value) >= 1e3, 'expected a coupling in Hz')
    .nullish(),
});

const tableShape = z.object({
  name: z.string().trim().nullish(),
  qubits: z.array(qubitSchema).min(1).max(MOST_QUBITS),
  couplings: z.array(couplingSchema).default([]),
});

export type ChipTable = z.output<typeof tableShape>;
export type TableQubit = ChipTable['qubits'][number];

function checkNames({ qubits, couplings }: ChipTable, context: z.RefinementCtx): void {
  const report = (message: string, ...path: PropertyKey[]): void => context.addIssue({ code: 'custom', message, path });
  const names = new Set<string>();
  qubits.forEach(({ name }, index) => {
    if (names.has(name)) report(`another qubit is named "${name}"`, 'qubits', index, 'name');
    names.add(name);
  });
  const pairs = new Set<string>();
  couplings.forEach(({ qubits: [a, b] }, index) => {
    const unknown = [a, b].find((name) => !names.has(name));
    const clash = [pairName(a, b), pairName(b, a)].find((name) => names.has(name));
    if (unknown !== undefined) report(unknownName('qubit', unknown, names), 'couplings', index);
    else if (a === b) report(`${a} is coupled to itself`, 'couplings', index);
    else if (pairs.has(`${a} ${b}`)) report(`${a} and ${b} are coupled twice`, 'couplings', index);
    else if (clash) report(`this pair and a qubit would both be named "${clash}"`, 'couplings', index);
    pairs.add(`${a} ${b}`).add(`${b} ${a}`);
  });
}

export const chipTableSchema = tableShape.superRefine(checkNames);

export function readChipTable(path: string): ChipTable {
  return validate(chipTableSchema, readJson(path), path);
}
