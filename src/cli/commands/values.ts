import { type Command, Option } from 'commander';
import { commaList, examples, wholeNumber } from '../options.js';
import { withLab } from '../with-lab.js';

const reading = () => import('../values/read.js');
const writing = () => import('../values/write.js');

function registerReading(values: Command): void {
  values
    .command('show')
    .description('print the values')
    .argument('[targets...]', 'qubits or pairs to show in full')
    .option('--all', 'show every value of every target')
    .option('--variables <names>', 'only these, separated by commas', commaList)
    .option('--revision <number>', 'an earlier revision', wholeNumber())
    .addHelpText('after', examples('tuneup values show', 'tuneup values show q0 --json'))
    .action((targets, options, command) =>
      withLab(command, async (lab) => (await reading()).show(lab, targets, options)),
    );

  values
    .command('export')
    .description('write the values as QCS per-qudit JSON, or the whole set with its linkers')
    .argument('<file>', 'the file to write, or - for standard output')
    .addOption(new Option('--format <format>', 'what to write (default: qcs)').choices(['qcs', 'set']))
    .option('--revision <number>', 'an earlier revision', wholeNumber())
    .addHelpText('after', examples('tuneup values export values.qcs', 'tuneup values export set.json --format set'))
    .action((file, options, command) =>
      withLab(command, async (lab) => (await reading()).exportValues(lab, file, options)),
    );

  values
    .command('history')
    .description('list the revisions, or the changes of a target, a variable or one value')
    .argument('[name]', 'q0, t1 or q0.t1')
    .option('--limit <count>', 'only the newest (default: 50 in a table, else all)', wholeNumber(1))
    .option('--csv <file>', 'write the changes to a CSV file')
    .addHelpText('after', examples('tuneup values history', 'tuneup values history q0.t1 --csv t1.csv'))
    .action((name, options, command) => withLab(command, async (lab) => (await reading()).history(lab, name, options)));

  values
    .command('diff')
    .description('compare two revisions')
    .argument('<from>', 'a revision', wholeNumber())
    .argument('[to]', 'another (default: the latest)', wholeNumber())
    .addHelpText('after', examples('tuneup values diff 1 4'))
    .action((from, to, _, command) => withLab(command, async (lab) => (await reading()).diff(lab, from, to)));
}

function registerWriting(values: Command): void {
  values
    .command('import')
    .description('read a file into a new revision')
    .argument('<file>', 'QCS values, a whole set, a Quantify device, or the output of "values show --json"')
    .option('--targets <names>', 'take only these from the file, separated by commas', commaList)
    .option('--note <text>', 'why, for the history')
    .addHelpText('after', examples('tuneup values import values.qcs'))
    .action((file, options, command) =>
      withLab(command, async (lab) => (await writing()).importValues(lab, file, options)),
    );

  values
    .command('set')
    .description('change values by hand, in one new revision')
    .argument('<assignments...>', 'TARGET.VARIABLE=VALUE; the target * is the whole chip, and no value removes one')
    .option('--note <text>', 'why, for the history')
    .addHelpText('after', examples('tuneup values set q0.xy_pulse_frequencies=5.1GHz q0.xy_pulse_durations=32ns'))
    .action((list, options, command) =>
      withLab(command, async (lab) => (await writing()).setValues(lab, list, options)),
    );

  values
    .command('rollback')
    .description('restore an earlier revision, as a new one')
    .argument('<revision>', 'the revision to go back to', wholeNumber())
    .addHelpText('after', examples('tuneup values rollback 4'))
    .action((revision, _, command) => withLab(command, async (lab) => (await writing()).rollback(lab, revision)));
}

export function register(program: Command): void {
  const values = program
    .command('values')
    .description('show, change, compare, export and import the calibration set')
    .addHelpText('after', examples('tuneup values show', 'tuneup values history q0.t1'));
  registerReading(values);
  registerWriting(values);
}
