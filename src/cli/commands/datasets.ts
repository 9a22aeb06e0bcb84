import { type Command, Option } from 'commander';
import { examples, wholeNumber } from '../options.js';
import { withLab } from '../with-lab.js';

const FIT = 'a fit, as RUN.STEP.TARGET for its last scan or RUN.STEP.TARGET.ROUND';

const actions = () => import('../datasets/actions.js');

export function register(program: Command): void {
  const datasets = program
    .command('datasets')
    .description('list, export, plot and refit what has been measured')
    .addHelpText('after', examples('tuneup datasets list --target q0', 'tuneup datasets plot 1.3.q0 rabi.svg'));

  datasets
    .command('list')
    .description("list a run's fits with their datasets, refusals first")
    .option('--run <run>', 'a run, or "all" (default: the last)')
    .option('--target <name>', 'only this qubit or pair')
    .option('--node <name>', 'only this node of the graph')
    .option('--refused', 'only refusals')
    .option('--limit <count>', 'the most to list (default: 200 in a table, else all)', wholeNumber(1))
    .addHelpText('after', examples('tuneup datasets list --refused', 'tuneup datasets list --run all --node t1'))
    .action((options, command) => withLab(command, async (lab) => (await actions()).list(lab, options)));

  datasets
    .command('export')
    .description('write I/Q data with its sweep, as netCDF for xarray or as CSV; "tuneup fit" reads both')
    .argument('<id>', `${FIT}; one job's data, as RUN.STEP.JOB; or, for netCDF, a step or a run`)
    .argument('<file>', 'FILE.nc, FILE.csv, or - for standard output')
    .addOption(
      new Option('--format <format>', 'what to write, whatever the name').choices(['csv', 'tsv', 'netcdf', 'nc']),
    )
    .option('--section <name>', 'for CSV: which of several sweeps to write, or "all" (default: the first)')
    .option('--plotted', 'for CSV: write the points of the plot instead, the signal that was fitted')
    .addHelpText(
      'after',
      examples(
        'tuneup datasets export 1.3.q0 rabi.nc',
        'tuneup fit rabi rabi.nc',
        'tuneup datasets export run-1 run.nc',
      ),
    )
    .action((id, file, options, command) =>
      withLab(command, async (lab) => (await import('../datasets/export.js')).exportData(lab, id, file, options)),
    );

  datasets
    .command('plot')
    .description('draw the data, the fit and its residuals as SVG')
    .argument('<id>', FIT)
    .argument('<file>', 'the SVG file to write, or -; further plots go to FILE-2.svg and so on')
    .addHelpText('after', examples('tuneup datasets plot 1.3.q0 rabi.svg'))
    .action((id, file, _, command) => withLab(command, async (lab) => (await actions()).plot(lab, id, file)));

  datasets
    .command('refit')
    .description('analyse stored data again; it needs no instrument and writes no value')
    .argument('<id>', 'a step, as RUN.STEP, or one of its fits or datasets')
    .addHelpText('after', examples('tuneup datasets refit 1.3', 'tuneup datasets refit 1.3.q0 --json'))
    .action((id, _, command) => withLab(command, async (lab) => (await actions()).refit(lab, id)));
}
