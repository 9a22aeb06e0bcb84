import { type Command, InvalidArgumentError } from 'commander';
import type { RunRequest } from '../../engine/graphs/request.js';
import { commaList, examples } from '../options.js';
import { respond } from '../output.js';
import { chipOption, withClient } from '../runs/with-client.js';

interface Flags extends Pick<RunRequest, 'targets' | 'from' | 'force' | 'dryRun'> {
  readonly option?: readonly (readonly [string, string])[];
  readonly plan?: boolean;
}

function setting(text: string, earlier: Flags['option'] = []): Flags['option'] {
  const match = /^([^=]+)=(.*)$/s.exec(text);
  if (!match) throw new InvalidArgumentError('Expected KEY=VALUE, such as shots=500.');
  return [...earlier, [match[1].trim(), match[2]]];
}

async function requestFrom(
  name: string | undefined,
  { option, targets, from, force, dryRun }: Flags,
): Promise<RunRequest> {
  const [{ isGraphPath, readGraphFile }, { default: JSON5 }] = await Promise.all([
    import('../../engine/graphs/graph-file.js'),
    import('json5'),
  ]);
  const parsed = (text: string): unknown => {
    try {
      return JSON5.parse(/^[^[{"']*,/.test(text) ? `[${text}]` : text);
    } catch {
      return text;
    }
  };
  const options = option && Object.fromEntries(option.map(([key, text]) => [key, parsed(text)]));
  const graph =
    name !== undefined && isGraphPath(name) ? { graph: await readGraphFile(name), source: name } : { graph: name };
  return { ...graph, options, targets, from, force, dryRun };
}

export function register(program: Command): void {
  program
    .command('run')
    .description('calibrate the chip, skipping what is still fresh')
    .argument('[graph]', 'a named graph, one experiment, or a graph file (default: bring-up)')
    .option('--targets <names>', 'only these qubits and pairs, as q0,q1', commaList)
    .option('--option <key=value>', "set an experiment's option; in a graph, as NODE.KEY=VALUE (repeatable)", setting)
    .option('--from <node>', 'measure this node and all that follows it, fresh or not')
    .option('--force', 'measure everything, fresh or not')
    .option('--dry-run', 'measure, and show the values without writing them')
    .option('--plan', 'show the batches and their instrument time, and measure nothing')
    .addOption(chipOption())
    .addHelpText(
      'after',
      examples(
        'tuneup run',
        'tuneup run retune --targets q0,q1',
        'tuneup run rabi --option shots=500 --dry-run',
        'tuneup run nightly.yaml --plan',
      ),
    )
    .action(async (graph: string | undefined, flags: Flags, command: Command) => {
      const request = await requestFrom(graph, flags);
      if (!flags.plan) return (await import('../runs/follow.js')).followRun(command, (client) => client.start(request));
      const { previewText } = await import('../runs/report-text.js');
      const preview = await withClient(command, (client) => client.plan(request));
      respond(preview, () => previewText(preview));
    });
}
