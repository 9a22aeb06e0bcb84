import { type Command, Option } from 'commander';
import { commaList, examples, wholeNumber } from '../options.js';
import { withLab } from '../with-lab.js';

const targetsOption = (): Option => new Option('--targets <names>', 'only these qubits, as q0,q1').argParser(commaList);

export function register(program: Command): void {
  const drift = program
    .command('drift')
    .description('check the calibrated qubits, and recalibrate what has drifted')
    .addHelpText('after', examples('tuneup drift once', 'tuneup drift start --every 15m', 'tuneup drift stop'));

  drift
    .command('once')
    .description('check and correct now')
    .addOption(targetsOption())
    .addHelpText('after', examples('tuneup drift once', 'tuneup drift once --targets q0,q1 --json'))
    .action(({ targets }, command) =>
      withLab(command, async (lab) => (await import('../drift/once.js')).trackOnce(command, lab, targets)),
    );

  drift
    .command('start')
    .description('check and correct on a schedule; on the embedded server, a worker is left in the background')
    .option('--every <duration>', 'the time between drift runs', '15m')
    .addOption(targetsOption())
    .addHelpText('after', examples('tuneup drift start --every 15m'))
    .action((flags, command) =>
      withLab(command, async (lab) => (await import('../drift/schedule.js')).start(command, lab, flags)),
    );

  drift
    .command('stop')
    .description('end the schedule, and the background worker and server')
    .addHelpText('after', examples('tuneup drift stop'))
    .action((_, command) => withLab(command, async (lab) => (await import('../drift/schedule.js')).stop(command, lab)));

  drift
    .command('history')
    .description('show what the checks have found; needs no server')
    .addOption(targetsOption())
    .option('--last <runs>', 'only this many drift runs (default: 8, or all with --json or --csv)', wholeNumber(1))
    .option('--csv <file>', 'write the checks to a CSV file')
    .addHelpText('after', examples('tuneup drift history --targets q0', 'tuneup drift history --csv checks.csv'))
    .action((flags, command) =>
      withLab(command, async (lab) => (await import('../drift/history.js')).showHistory(lab, flags)),
    );
}
