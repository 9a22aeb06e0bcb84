// The actions of `tuneup virtual`.
import { advanceChip, jumpFrequency, readClock, readLedger, readTruth } from '../backends/virtual/chip-folder.js';
import { type PairScore, type QubitScore, score, scorePairs } from '../backends/virtual/score.js';
import type { CalibrationSet } from '../calibration/calibration-set.js';
import { parseQuantity } from '../calibration/files/json-values.js';
import { secondsOf } from '../common/duration.js';
import { InputError } from '../common/errors.js';
import { formatQuantity } from '../common/units.js';
import type { Lab } from '../engine/lab/lab.js';
import { respond } from './output.js';
import { table } from './table.js';

const gateError = (error: number | null): string => (error === null ? '–' : error.toExponential(2));
const hours = (seconds: number): string => `${Number((seconds / 3600).toPrecision(6))} h`;

function qubitTable(scores: Record<string, QubitScore>, set: CalibrationSet): string {
  const rows = Object.entries(scores).map(([name, { healthy, fault, x180Error, bestX180Error, truth }]) => {
    const miss = (variable: string, show: (value: number, real: number) => string): string =>
      set.has(name, variable) && truth[variable] ? show(Number(set.get(name, variable)), truth[variable]) : '–';
    const share = (variable: string): string =>
      miss(variable, (value, real) => `${(100 * (value / real - 1)).toFixed(2)}%`);
    return [
      name,
      healthy ? 'yes' : `no${fault ? ` (${fault})` : ''}`,
      miss('xy_pulse_frequencies', (value, real) => formatQuantity(value - real, 'Hz', 3)),
      ...['x180_pulse_amplitudes', 't1', 't2_star', 't2_echo'].map(share),
      gateError(x180Error),
      gateError(bestX180Error),
    ];
  });
  return table(
    ['qubit', 'healthy', 'Δ frequency', 'Δ π amplitude', 'Δ T1', 'Δ T2*', 'Δ T2 echo', 'X180 error', 'best'],
    rows,
  );
}

function conditionTables(scores: Record<string, QubitScore>): string[] {
  const rows = Object.entries(scores).flatMap(([name, { conditions }]) =>
    conditions ? [[name, Object.keys(conditions).join(', ') || '–']] : [],
  );
  return rows.length ? [table(['qubit', 'conditions'], rows)] : [];
}

function pairTables(scores: Record<string, PairScore>): string[] {
  const rows = Object.entries(scores).flatMap(([name, { truth, zx90Duration, zx90Error, zx90CoherenceLimit }]) => {
    if (zx90Duration === null) return [];
    const sizes = [formatQuantity(truth.zz_shifts, 'Hz', 3), formatQuantity(zx90Duration, 's')];
    return [[name, ...sizes, gateError(zx90Error), gateError(zx90CoherenceLimit)]];
  });
  return rows.length ? [table(['pair', 'true ZZ', 'ZX90 length', 'ZX90 error', 'coherence limit'], rows)] : [];
}

export function showScore({ folder, store }: Lab): void {
  const [truth, set] = [readTruth(folder), store.revisions.read()];
  const { jobs: jobsExecuted, instrumentSeconds } = readLedger(folder);
  const [targets, pairs, advancedSeconds] = [score(truth, set), scorePairs(truth, set), readClock(folder)];
  respond({ jobsExecuted, instrumentSeconds, advancedSeconds, targets, pairs }, () => {
    const life = `${jobsExecuted} jobs played, in ${instrumentSeconds.toFixed(1)} s of instrument time; drifted for ${hours(advancedSeconds)}.`;
    return [
      qubitTable(targets, set),
      ...conditionTables(targets),
      ...pairTables(pairs),
      `Δ is the value less the truth. ${life}`,
    ].join('\n\n');
  });
}

export function advance({ folder }: Lab, duration: string): void {
  const seconds = secondsOf(duration);
  advanceChip(folder, seconds);
  const advancedSeconds = readClock(folder);
  respond({ seconds, advancedSeconds }, `The chip drifted for ${duration}, and for ${hours(advancedSeconds)} in all.`);
}

export function jump({ folder }: Lab, qubit: string, by: string): void {
  const hertz = parseQuantity(by, 'Hz');
  if (hertz === undefined)
    throw new InputError(`--by ${JSON.stringify(by)}: expected a frequency such as 5MHz or -300kHz`);
  jumpFrequency(folder, qubit, hertz);
  respond({ qubit, hertz }, `${qubit} jumped by ${formatQuantity(hertz, 'Hz')}.`);
}
