import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach } from '@jest/globals';
import { ProcessBackend } from '../../src/backends/process/process-backend.js';
import { processSettingsSchema } from '../../src/backends/process/settings.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { packagePath } from '../../src/common/paths.js';
import { compile } from '../../src/compiler/compile.js';
import type { Schedule } from '../../src/schedule/schedule.js';
import { scratchFolder } from '../support/shared.js';

export const SCRIPTED = packagePath('test', 'process', 'fixtures', 'scripted.mjs');
export const EXAMPLE = packagePath('examples', 'process-backend', 'backend.py');

export const set = CalibrationSet.of({
  q0: { xy_pulse_frequencies: 5.083e9, readout_frequencies: 7.0035e9, ref_pts: [0, 2] },
  q1: { xy_pulse_frequencies: 5.2e9, readout_frequencies: 7.1e9 },
});

const root = scratchFolder();
const opened: ProcessBackend[] = [];
afterEach(() => Promise.all(opened.splice(0).map((backend) => backend.close())));

export function open(settings: object) {
  const folder = mkdtempSync(join(root, 'lab-'));
  const backend = new ProcessBackend(processSettingsSchema.parse(settings), folder);
  opened.push(backend);
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  return {
    backend,
    read,
    play: (schedule: Schedule, signal = new AbortController().signal) =>
      backend.execute({ program: compile(schedule, set), place: { run: 1, job: 'a' } }, signal),
    requests: () =>
      read('requests')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
  };
}

export function scripted(script: object = {}, settings: object = {}) {
  return open({ command: [process.execPath, SCRIPTED, JSON.stringify(script)], ...settings });
}

/** A process that has ended but that nobody has waited for yet does not count. */
export function isRunning(pid: string) {
  try {
    process.kill(Number(pid), 0);
    return !existsSync('/proc') || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
