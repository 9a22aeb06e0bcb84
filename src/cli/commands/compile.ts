import type { Command } from 'commander';
import { examples, wholeNumber } from '../options.js';

export function register(program: Command): void {
  program
    .command('compile')
    .description('compile a schedule to Q1ASM and the settings of a Qblox cluster, without connecting to one')
    .argument('<schedule>', 'a schedule in JSON')
    .option('--values <file>', 'calibration values, which gates need: QCS, a whole set or a Quantify device')
    .requiredOption('--hardware <file>', "Quantify's hardware configuration, in either style")
    .requiredOption('--out <folder>', 'where to write the programs, the settings and the diagrams')
    .option('--section <name>', 'the section to draw, by name or number (default: the first that plays)')
    .option('--point <number>', 'the point of its sweep to draw, from 0', wholeNumber())
    .option('--no-loops', 'unroll every sweep and loop')
    .addHelpText('after', examples('tuneup compile rabi.json --values values.qcs --hardware hardware.json --out rabi'))
    .action(async (path, options) => (await import('../compile/compile.js')).compileCommand(path, options));
}
