import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { runId } from '../../store/ids.js';
import { examples } from '../options.js';
import { respond } from '../output.js';
import { runNumber } from '../runs/with-client.js';
import { withLab } from '../with-lab.js';

export function register(program: Command): void {
  program
    .command('apply')
    .description('write the values that a dry run proposed')
    .argument('[run]', 'the dry run, as run-3 (default: the last one)')
    .addHelpText('after', examples('tuneup run rabi --dry-run', 'tuneup apply'))
    .action((name: string | undefined, _, command: Command) =>
      withLab(command, async (lab) => {
        const [{ applyRun }, { loadCatalog }] = await Promise.all([
          import('../../engine/steps/commit.js'),
          import('../../engine/lab/catalog.js'),
        ]);
        const run = runNumber(name) ?? lab.store.runs.list().find(({ dryRun }) => dryRun)?.id;
        if (run === undefined)
          throw new InputError('this lab has had no dry run; make one with "tuneup run --dry-run"');
        const revisions = applyRun(lab.store, await loadCatalog(lab), run);
        const outcome = revisions.length ? `the set is now at revision ${revisions.at(-1)}` : 'it changed no value';
        respond({ runId: runId(run), revisions }, `Applied ${runId(run)}: ${outcome}.`);
      }),
    );
}
