import { type Command, Option } from 'commander';
import type { InitOptions } from '../init/plan-lab.js';
import { examples, wholeNumber } from '../options.js';

export function register(program: Command): void {
  program
    .command('init')
    .description('make a new lab; it checks the files and connects to nothing')
    .argument('[dir]', "the lab's folder (default: --lab)")
    .option('--virtual <count|file>', 'a virtual chip with this many qubits, or from a chip table')
    .option('--seed <number>', "the virtual chip's seed (default: 0)", wholeNumber())
    .option('--hard', 'give the virtual chip faulty qubits and spurious modes')
    .option('--wild', 'put the virtual chip under conditions of ordinary labs, such as unknown attenuation')
    .addOption(new Option('--via <backend>', 'drive the virtual chip through emitted Q1ASM').choices(['qblox']))
    .option('--qblox <file>', 'Qblox clusters, from a Quantify hardware file')
    .option('--address <address>', 'the address of the cluster, or "dummy"')
    .option('--process <command>', 'your own program, run in the current folder (docs/process-backend.md)')
    .option('--values <file>', 'first values: QCS values, a whole set or a Quantify device')
    .addHelpText(
      'after',
      examples(
        'tuneup init lab --virtual 5 --seed 1',
        'tuneup init lab --qblox hardware.json --values device.json',
        'tuneup init lab --process "python3 backend.py" --values values.qcs',
      ),
    )
    .action(async (dir: string | undefined, options: InitOptions, command: Command) => {
      const { init } = await import('../init/init.js');
      await init(dir, command.optsWithGlobals().lab, options);
    });
}
