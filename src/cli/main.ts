import { CommanderError } from 'commander';
import { messageOf } from '../common/errors.js';
import { EXIT, note, openOutput, respond } from './output.js';
import { buildProgram, runProgram } from './program.js';

const BUGS = [TypeError, ReferenceError, RangeError];

function usageMessage(error: CommanderError): string {
  // Commander has just printed the help of a command that needs a subcommand.
  if (error.code === 'commander.help') return 'name one of the commands above';
  return error.message.replace(/^error: /, '').replace(/\n\(Did you mean/, ' (did you mean');
}

function fail(message: string, exitStatus: number): void {
  note(`error: ${message}`);
  respond({ status: 'error', error: message, exitStatus }, '');
  process.exitCode = exitStatus;
}

function reportFailure(error: unknown): void {
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) fail(usageMessage(error), EXIT.badInput);
    return;
  }
  // By name, since an error that crossed a thread keeps its name but not its class.
  fail(messageOf(error), (error as Error | undefined)?.name === 'InputError' ? EXIT.badInput : EXIT.fault);
  if (process.env.TUNEUP_DEBUG) console.error(error);
  else if (BUGS.some((bug) => error instanceof bug)) note('Set TUNEUP_DEBUG=1 to see where this happened.');
}

/** Runs one command line, and leaves its status in `process.exitCode`. */
export async function main(args: readonly string[]): Promise<void> {
  const options = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  openOutput(options.includes('--json'));
  try {
    await runProgram(await buildProgram(args), args);
  } catch (error) {
    reportFailure(error);
  }
}
