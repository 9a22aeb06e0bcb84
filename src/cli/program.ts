import { readdirSync, readFileSync } from 'node:fs';
import { Command } from 'commander';
import { packagePath } from '../common/paths.js';
import { examples } from './options.js';
import { respond } from './output.js';

const COMMANDS_FOLDER = new URL('./commands/', import.meta.url);
/** Help lists these first, in the order a new user needs them. */
const FIRST_IN_HELP = ['init', 'run', 'status', 'pause', 'resume', 'cancel', 'values', 'datasets', 'drift', 'ui'];

function commandNames(): string[] {
  const names = readdirSync(COMMANDS_FOLDER).flatMap((file) => /^([a-z-]+)\.[jt]s$/.exec(file)?.[1] ?? []);
  return [...new Set([...FIRST_IN_HELP.filter((name) => names.includes(name)), ...names.sort()])];
}

function firstOperand(args: readonly string[]): string | undefined {
  return args.find((arg, index) => !arg.startsWith('-') && args[index - 1] !== '--lab');
}

/** The command line. When `args` name a command, only that command's file is loaded. */
export async function buildProgram(args: readonly string[]): Promise<Command> {
  const { version, description } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const program = new Command('tuneup')
    .description(description)
    .version(version, '--version', 'print the version')
    .option('--lab <dir>', "the lab's folder (default: the current folder)")
    .option('--json', 'print one JSON document on standard output')
    .helpOption('-h, --help', 'show this help')
    .helpCommand('help [command]', 'show the help of a command')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride()
    .addHelpText('after', examples('tuneup init lab --virtual 5', 'tuneup run --lab lab', 'tuneup ui --lab lab'))
    .addHelpText('after', '\nExit status: 0 done, 1 fault, 2 bad input, 3 finished but something was refused.');

  const names = commandNames();
  const asked = names.filter((name) => name === firstOperand(args));
  const modules: { register(program: Command): void }[] = await Promise.all(
    (asked.length > 0 ? asked : names).map((name) => import(new URL(`${name}.js`, COMMANDS_FOLDER).href)),
  );
  for (const { register } of modules) register(program);
  return program;
}

/** Parses and runs. Commander prints help in pieces; they are gathered so that `--json` still gets one document. */
export async function runProgram(program: Command, args: readonly string[]): Promise<void> {
  let help = '';
  const gather = (command: Command): void => {
    command.configureOutput({ writeOut: (text) => (help += text) });
    command.commands.forEach(gather);
  };
  gather(program);
  try {
    await program.parseAsync(args.length > 0 ? args : ['--help'], { from: 'user' });
  } finally {
    if (help !== '') respond({ text: help.trimEnd() }, help.trimEnd());
  }
}
