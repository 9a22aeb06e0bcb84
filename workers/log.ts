import { renameSync, statSync } from 'node:fs';
import type { Logger as TemporalLogger } from '@temporalio/worker';
import { destination, type Logger, pino } from 'pino';
import { runtimePath } from '../src/store/runtime-folder.js';

const LARGEST_LOG_BYTES = 16 * 2 ** 20;

/** JSON lines in the lab's `.tuneup/worker.log`, at the level that `TUNEUP_LOG` names. */
export function openLog(labFolder: string): Logger {
  const path = runtimePath(labFolder, 'worker.log');
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > LARGEST_LOG_BYTES) renameSync(path, `${path}.old`);
  const stream = destination({ dest: path, sync: true });
  // A full disk must not end the worker through its log.
  stream.on('error', () => {});
  const level = process.env.TUNEUP_LOG ?? '';
  return pino({ level: Object.hasOwn(pino.levels.values, level) ? level : 'info' }, stream);
}

export function forTemporal(logger: Logger): TemporalLogger {
  const at =
    (level: 'trace' | 'debug' | 'info' | 'warn' | 'error') =>
    (message: string, { error, taskToken: _, ...meta }: Record<string, unknown> = {}): void =>
      logger[level]({ ...meta, err: error }, message);
  const methods = { trace: at('trace'), debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  return { ...methods, log: (level, ...rest) => methods[level.toLowerCase() as keyof typeof methods](...rest) };
}
