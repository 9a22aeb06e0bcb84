import { defineQuery, setHandler } from '@temporalio/workflow';
import type { Counted, RunCounts } from '../activities/run-progress.js';
import { PROGRESS_QUERY, type RunProgress } from './messages.js';
import type { Pause } from './pause.js';

/** Answers the query `progress` from what the run's activities have returned. */
export class Progress {
  hasChip = false;
  readonly running = new Set<{ readonly node: string }>();
  private counts?: RunCounts;

  constructor(run: number, pause: Pause) {
    setHandler(defineQuery<RunProgress>(PROGRESS_QUERY), () => ({
      run,
      status: pause.isOn ? 'paused' : this.hasChip ? 'running' : 'waiting',
      running: [...new Set([...this.running].map(({ node }) => node))],
      counts: this.counts,
    }));
  }

  note({ counts }: Counted<object>): void {
    if (!counts) return;
    const nodes = new Map([...(this.counts?.nodes ?? []), ...counts.nodes].map((node) => [node.name, node]));
    this.counts = { ...counts, nodes: [...nodes.values()] };
  }
}
