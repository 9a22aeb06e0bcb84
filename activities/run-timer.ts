import type { Store } from '../src/store/store.js';

/** Counts the wall time for which this worker serves a run, and the part in which none of its steps was at work. */
export class RunTimer {
  private run?: number;
  private working = 0;
  private wall = 0;
  private idle = 0;

  /** With `since`, the time from then until the first run is that run's: a command started the worker for it. */
  constructor(
    private readonly store: Store,
    private since?: number,
  ) {}

  tick(run: number): void {
    const now = performance.now();
    if (run !== this.run) {
      if (this.run !== undefined) this.since = undefined;
      [this.run, this.wall, this.idle] = [run, 0, 0];
    }
    const seconds = (now - (this.since ?? now)) / 1000;
    this.wall += seconds;
    if (this.working === 0) this.idle += seconds;
    this.since = now;
  }

  /** Leaves out the time since the last tick, in which the run was paused, waiting or over. */
  skip(run: number): void {
    if (run === this.run) this.since = undefined;
  }

  async during<Result>(run: number, work: () => Promise<Result>): Promise<Result> {
    this.tick(run);
    this.working++;
    try {
      return await work();
    } finally {
      this.tick(run);
      if (--this.working === 0 && this.store.runs.get(run).status === 'paused') this.skip(run);
    }
  }

  save(run: number): void {
    this.tick(run);
    this.store.runs.addTime(run, this.wall, this.idle);
    [this.wall, this.idle] = [0, 0];
  }
}
