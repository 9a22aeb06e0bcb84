import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../../common/errors.js';
import { packagePath } from '../../common/paths.js';
import { createLab } from '../../engine/lab/lab.js';
import { note, respond } from '../output.js';
import { type InitOptions, planLab } from './plan-lab.js';

const shellWord = (text: string): string => (/^[\w./:@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`);

export async function init(
  dir: string | undefined,
  labOption: string | undefined,
  options: InitOptions,
): Promise<void> {
  const folder = dir ?? labOption;
  if (!folder) throw new InputError("name the new lab's folder, as in: tuneup init lab --virtual 5");
  if (labOption !== undefined && resolve(labOption) !== resolve(folder)) {
    throw new InputError(`both ${folder} and --lab ${labOption} name the new lab; give one of them`);
  }
  const { warnings, ...lab } = await planLab(resolve(folder), options);
  const $schema = pathToFileURL(packagePath('schemas', 'lab.json')).href;
  await createLab(folder, { ...lab, config: { $schema, ...lab.config } });
  for (const warning of warnings) note(`warning: ${warning}`);

  const { backend, layout } = lab.config;
  const count = `${layout.qubits.length} ${layout.qubits.length === 1 ? 'qubit' : 'qubits'}`;
  const steps = options.virtual === undefined ? ['doctor', 'run'] : ['run'];
  const next = steps.map((step) => `  tuneup ${step} --lab ${shellWord(folder)}`).join('\n');
  respond(
    { lab: resolve(folder), backend: backend.kind, qubits: layout.qubits, revision: 1, warnings },
    `Made the lab ${folder}: ${count} on the ${backend.kind} backend. Next:\n${next}`,
  );
}
