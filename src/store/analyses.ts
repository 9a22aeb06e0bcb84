import { deflateRawSync, inflateRawSync } from 'node:zlib';

import type { Plot } from '../plots/plot.js';
import type { Database } from './database.js';
import type { StepKey } from './ids.js';

/** What one analysis made of one target's data. */
export interface Analysis {
  /** The jobs whose data it read. */
  readonly jobs: readonly number[];
  readonly target: string;
  readonly verdict: 'accept' | 'rescan' | 'refuse';
  readonly reason?: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly plots: readonly Plot[];
}

/** An analysis with its plots compressed, which is slow enough to be done off the main thread. */
export type PackedAnalysis = Omit<Analysis, 'plots'> & { readonly plots: Uint8Array };

export interface AnalysisRecord extends Omit<Analysis, 'plots'>, StepKey {
  /** `RUN.STEP.TARGET.ROUND` */
  readonly id: string;
  /** Counts the target's scans in the step from 0. */
  readonly round: number;
}

export function packAnalysis(analysis: Analysis): PackedAnalysis {
  // A copy, since zlib returns a view of a far larger buffer.
  return { ...analysis, plots: new Uint8Array(deflateRawSync(JSON.stringify(analysis.plots), { level: 1 })) };
}

export class Analyses {
  constructor(private readonly database: Database) {}

  save({ run, step }: StepKey, analyses: readonly PackedAnalysis[]): void {
    const rounds = new Map<string, number>();
    this.database.transaction(() => {
      for (const { target, verdict, reason, jobs, options, plots } of analyses) {
        const round = rounds.get(target) ?? 0;
        rounds.set(target, round + 1);
        this.database.run(
          'INSERT INTO analyses VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
          ...[run, step, target, round, verdict, reason ?? null, JSON.stringify(jobs), JSON.stringify(options)],
          Buffer.from(plots),
        );
      }
    });
  }

  /** The analyses of a step, or of one of its targets, in the order made. */
  list({ run, step }: StepKey, target?: string): AnalysisRecord[] {
    const sql = `SELECT json_object('id', run || '.' || step || '.' || target || '.' || round, 'run', run, 'step', step,
      'target', target, 'round', round, 'verdict', verdict, 'reason', reason, 'jobs', json(jobs), 'options', json(options)) AS json
      FROM analyses WHERE run = ? AND step = ? ${target === undefined ? '' : 'AND target = ?'} ORDER BY rowid`;
    return this.database.documents(sql, run, step, ...(target === undefined ? [] : [target]));
  }

  /** None are left of a pruned analysis. */
  plots({ run, step, target, round }: Pick<AnalysisRecord, 'run' | 'step' | 'target' | 'round'>): Plot[] {
    const sql = 'SELECT plots FROM analyses WHERE run = ? AND step = ? AND target = ? AND round = ?';
    const packed = this.database.get<{ plots: ArrayBuffer | null }>(sql, run, step, target, round)?.plots;
    return packed ? JSON.parse(inflateRawSync(new Uint8Array(packed)).toString()) : [];
  }
}
