import { type Command, Option } from 'commander';
import type { TuneupClient } from '../../../workers/client-types.js';
import { InputError } from '../../common/errors.js';
import { parseRunId } from '../../store/ids.js';
import { labFolder } from '../options.js';
import { note } from '../output.js';

export const chipOption = (): Option =>
  new Option(
    '--chip <name>',
    'instead of a lab here, the chip that a worker serves on the cluster in TEMPORAL_ADDRESS',
  );

export const runNumber = (text?: string): number | undefined => (text === undefined ? undefined : parseRunId(text));

export const isRemote = (command: Command): boolean => command.opts().chip !== undefined;

/** What to add to a command that is suggested, so that it reaches the same lab. */
export function sameLab(command: Command): string {
  const { chip, lab } = command.optsWithGlobals<{ chip?: string; lab?: string }>();
  const quoted = (text: string): string => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
  if (chip !== undefined) return ` --chip ${quoted(chip)}`;
  return lab === undefined ? '' : ` --lab ${quoted(lab)}`;
}

export async function withClient<Result>(
  command: Command,
  work: (client: TuneupClient) => Promise<Result>,
  onNotice = note,
): Promise<Result> {
  const { chip, lab } = command.optsWithGlobals<{ chip?: string; lab?: string }>();
  if (chip !== undefined && lab !== undefined) throw new InputError('give --lab or --chip, not both');
  const { openClient } = await import('../../../workers/client.js');
  const client = await openClient({ ...(chip === undefined ? { lab: labFolder(command) } : { chip }), onNotice });
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}
