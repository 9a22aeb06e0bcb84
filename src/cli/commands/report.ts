import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import type { Lab } from '../../engine/lab/lab.js';
import { parseRunId, runId } from '../../store/ids.js';
import { commaList, examples, wholeNumber } from '../options.js';
import { respond } from '../output.js';
import { withLab } from '../with-lab.js';

interface Options {
  readonly out?: string;
  readonly targets?: string[];
  readonly plots: number;
}

async function report(lab: Lab, name: string | undefined, { out, targets, plots }: Options): Promise<void> {
  const [{ reportOf }, { checkedTargets }, { STANDARD_OUTPUT, writeOutputFile }] = await Promise.all([
    import('../../web/report.js'),
    import('../../web/documents/names.js'),
    import('../write-file.js'),
  ]);
  const run = name === undefined ? lab.store.runs.list({ limit: 1 })[0]?.id : parseRunId(name);
  if (run === undefined) throw new InputError('this lab has had no run yet; start one with "tuneup run"');
  const file = out === STANDARD_OUTPUT ? out : resolve(out ?? join(lab.folder, `${runId(run)}.html`));
  const chosen = targets && checkedTargets(lab, lab.store.revisions.read(), targets);
  writeOutputFile(file, await reportOf(lab, run, { targets: chosen, plots }), 'HTML');
  respond({ runId: runId(run), file }, `Wrote ${file}`);
}

export function register(program: Command): void {
  program
    .command('report')
    .description('write a run as one self-contained HTML file')
    .argument('[run]', 'the run, as run-3 (default: the last)')
    .option('-o, --out <file>', 'the file to write (default: RUN.html in the lab)')
    .option('--targets <names>', 'only these, separated by commas', commaList)
    .option('--plots <count>', 'the most fits to draw, refusals first', wholeNumber(), 500)
    .addHelpText('after', examples('tuneup report', 'tuneup report run-3 --targets q0,q1 --out q0-q1.html'))
    .action((name, options, command) => withLab(command, (lab) => report(lab, name, options)));
}
