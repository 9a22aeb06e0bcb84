import type { Backend, BackendKind } from '../../backends/backend.js';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import type { Lab } from './lab.js';
import { loadLabModules } from './lab-modules.js';

const BUILT_IN_KINDS = ['virtual', 'qblox', 'process'];

type LabSettings = Pick<Lab, 'folder' | 'config'>;

/** The kind that the lab's configuration names: a built-in one, or one from its modules. */
export async function backendKindOf(lab: LabSettings): Promise<BackendKind> {
  const name = lab.config.backend.kind;
  if (BUILT_IN_KINDS.includes(name)) return (await import(`../../backends/${name}/index.js`)).kind;
  const { backends } = await loadLabModules(lab);
  const own = backends.find(({ kind }) => kind === name);
  if (own) return own;
  const known = [...BUILT_IN_KINDS, ...backends.map(({ kind }) => kind)];
  throw new InputError(`the lab's configuration: backend.kind: ${unknownName('backend', name, known)}`);
}

export async function openBackend(lab: LabSettings): Promise<Backend> {
  const { kind: _, ...settings } = lab.config.backend;
  return (await backendKindOf(lab)).open(settings, lab.folder);
}
