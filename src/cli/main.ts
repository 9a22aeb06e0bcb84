import { CommanderError } from 'commander';
import { isBug, messageOf } from '../common/errors.js';
import { EXIT, note, openOutput, respond } from './output.js';
import { buildProgram, runProgram } from './program.js';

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

async function reportFailure(error: unknown): Promise<void> {
  if (error instanceof CommanderError) {
    if (error.exitCode !== 0) fail(usageMessage(error), EXIT.badInput);
    return;
  }
  if (isBug(error)) {
    const { explain, stackOf } = await import('../engine/lab/bugs.js');
    fail(explain(error), EXIT.fault);
    return note(process.env.TUNEUP_DEBUG ? stackOf(error) : 'Set TUNEUP_DEBUG=1 to see its stack.');
  }
  // By name, since an error that crossed a thread keeps its name but not its class.
  fail(messageOf(error), (error as Error | undefined)?.name === 'InputError' ? EXIT.badInput : EXIT.fault);
  if (process.env.TUNEUP_DEBUG) console.error(error);
}

/** Runs one command line, and leaves its status in `process.exitCode`. */
export async function main(args: readonly string[]): Promise<void> {
  const options = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  openOutput(options.includes('--json'));
  try {
    await runProgram(await buildProgram(args), args);
  } catch (error) {
    await reportFailure(error);
  }
}
