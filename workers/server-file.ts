import { readFileSync } from 'node:fs';
import { isLocked } from '../src/store/file-lock.js';
import { runtimePath } from '../src/store/runtime-folder.js';

export const LOOPBACK = '127.0.0.1';
export const SERVER_FILE = 'server.json';

export interface ServerFile {
  readonly pid: number;
  readonly port: number;
  readonly uiPort: number;
}

export interface RunningServer {
  readonly pid: number;
  readonly address: string;
  /** Temporal's own web page. */
  readonly ui: string;
}

/** What the last embedded server was, which may be long gone. */
export function readServerFile(labFolder: string): ServerFile | undefined {
  try {
    const file = JSON.parse(readFileSync(runtimePath(labFolder, SERVER_FILE), 'utf8'));
    return [file.pid, file.port, file.uiPort].every((number) => Number.isInteger(number) && number > 0)
      ? file
      : undefined;
  } catch {
    return undefined;
  }
}

export function runningServer(labFolder: string): RunningServer | undefined {
  const file = isLocked(labFolder, 'server-ready') ? readServerFile(labFolder) : undefined;
  return file && { pid: file.pid, address: `${LOOPBACK}:${file.port}`, ui: `http://${LOOPBACK}:${file.uiPort}` };
}
