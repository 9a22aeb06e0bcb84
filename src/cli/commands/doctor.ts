import type { Command } from 'commander';
import { examples, labFolder } from '../options.js';
import { EXIT, respond } from '../output.js';
import { table } from '../table.js';

async function doctor(options: { offline?: true }, command: Command): Promise<void> {
  const { examine } = await import('../doctor/checks.js');
  const isNamed = command.optsWithGlobals().lab !== undefined;
  const findings = await examine(labFolder(command), { isNamed, offline: options.offline ?? false });
  const failures = findings.filter(({ status }) => status === 'failed').length;
  const rows = findings.flatMap(({ check, status, detail }) =>
    detail.split('\n').map((line, index) => (index ? ['', '', line] : [status, check, line])),
  );
  const verdict = failures ? `${failures} of ${findings.length} checks failed.` : 'No check failed.';
  respond(
    { status: failures ? 'failed' : 'ok', findings },
    `${table(['status', 'check', 'detail'], rows)}\n\n${verdict}`,
  );
  if (failures) process.exitCode = EXIT.fault;
}

export function register(program: Command): void {
  program
    .command('doctor')
    .description('check this machine, the lab and its backend; it may play a few short jobs')
    .option('--offline', 'connect to no instrument and no Temporal cluster')
    .addHelpText('after', examples('tuneup doctor --lab lab'))
    .action(doctor);
}
