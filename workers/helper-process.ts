import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';

const LOG_LINES_SHOWN = 6;

/** Starts a Node script that outlives this process, and that the terminal's Ctrl-C does not reach. */
export function spawnDetached(args: readonly string[], logPath: string): ChildProcess {
  const log = openSync(logPath, 'w');
  try {
    const child = spawn(process.execPath, args, { detached: true, stdio: ['ignore', log, log], windowsHide: true });
    child.unref();
    return child;
  } finally {
    closeSync(log);
  }
}

export const hasExited = (child: ChildProcess): boolean => child.exitCode !== null || child.signalCode !== null;

export function endOfLog(logPath: string): string {
  return readFileSync(logPath, 'utf8').trim().split('\n').slice(-LOG_LINES_SHOWN).join('\n');
}
