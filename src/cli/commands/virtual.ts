import type { Command } from 'commander';
import { examples } from '../options.js';
import { withLab } from '../with-lab.js';

const actions = () => import('../virtual.js');

export function register(program: Command): void {
  const virtual = program
    .command('virtual')
    .description('compare the values with a virtual chip’s truth, or let the chip drift')
    .addHelpText('after', examples('tuneup virtual score', 'tuneup virtual advance 6h'));

  virtual
    .command('score')
    .description('compare the present values with the truth')
    .addHelpText('after', examples('tuneup virtual score', 'tuneup virtual score --json'))
    .action((_, command) => withLab(command, async (lab) => (await actions()).showScore(lab)));

  virtual
    .command('advance')
    .description('move the chip’s clock on, so that it drifts')
    .argument('<duration>', 'such as 15m, 6h or 2d')
    .addHelpText('after', examples('tuneup virtual advance 6h'))
    .action((duration, _, command) => withLab(command, async (lab) => (await actions()).advance(lab, duration)));

  virtual
    .command('jump')
    .description('move a qubit’s true frequency at once')
    .argument('<qubit>')
    .requiredOption('--by <frequency>', 'such as 5MHz or -300kHz')
    .addHelpText('after', examples('tuneup virtual jump q2 --by 5MHz'))
    .action((qubit, { by }, command) => withLab(command, async (lab) => (await actions()).jump(lab, qubit, by)));
}
