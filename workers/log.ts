import { appendFileSync, renameSync, statSync } from 'node:fs';
import type { Logger as TemporalLogger } from '@temporalio/worker';
import { type DestinationStream, type Logger, pino } from 'pino';
import { runtimePath } from '../src/store/runtime-folder.js';

const LARGEST_LOG_BYTES = 16 * 2 ** 20;

/**
 * Lines that come together, as the verdicts of a large batch do, are written at once. The file is opened for each write,
 * because any worker of the lab may have moved it aside.
 */
function boundedFile(labFolder: string, largestBytes: number): DestinationStream {
  const lines: string[] = [];
  const flush = (): void => {
    const text = lines.splice(0).join('');
    try {
      const path = runtimePath(labFolder, 'worker.log');
      if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > largestBytes) renameSync(path, `${path}.old`);
      appendFileSync(path, text);
    } catch {
      // A full disk must not end the worker through its log.
    }
  };
  return { write: (line) => lines.push(line) === 1 && queueMicrotask(flush) };
}

/** JSON lines in the lab's `.tuneup/worker.log`, at the level that `TUNEUP_LOG` names. */
export function openLog(labFolder: string, largestBytes = LARGEST_LOG_BYTES): Logger {
  const level = process.env.TUNEUP_LOG ?? '';
  const options = { level: Object.hasOwn(pino.levels.values, level) ? level : 'info' };
  return pino(options, boundedFile(labFolder, largestBytes));
}

export function forTemporal(logger: Logger): TemporalLogger {
  const at =
    (level: 'trace' | 'debug' | 'info' | 'warn' | 'error') =>
    (message: string, { error, taskToken: _, ...meta }: Record<string, unknown> = {}): void =>
      logger[level]({ ...meta, err: error }, message);
  const methods = { trace: at('trace'), debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  return { ...methods, log: (level, ...rest) => methods[level.toLowerCase() as keyof typeof methods](...rest) };
}
