import type { Command } from 'commander';
import { examples } from '../options.js';
import { respond } from '../output.js';
import { withLab } from '../with-lab.js';

export function register(program: Command): void {
  program
    .command('prune')
    .description('drop the I/Q data and plots of old runs, except those behind the present values')
    .requiredOption('--older-than <age>', 'of runs that ended longer ago than this, such as 30d')
    .option('--dry-run', 'only say how much that is')
    .addHelpText('after', examples('tuneup prune --older-than 90d --dry-run'))
    .action(({ olderThan, dryRun = false }: { olderThan: string; dryRun?: boolean }, command: Command) =>
      withLab(command, async ({ store }) => {
        const [{ prune }, { secondsOf }] = await Promise.all([
          import('../../store/prune.js'),
          import('../../common/duration.js'),
        ]);
        const pruning = prune(store, new Date(Math.max(0, Date.now() - 1000 * secondsOf(olderThan))), { dryRun });
        const size = `${(pruning.bytes / 2 ** 20).toFixed(1)} MiB`;
        respond({ ...pruning, dryRun }, `${dryRun ? 'Would prune' : 'Pruned'} ${pruning.datasets} datasets (${size}).`);
      }),
    );
}
