import {
  CancellationScope,
  condition,
  defineSignal,
  log,
  patched,
  rootCause,
  setCurrentDetails,
  setHandler,
  upsertMemo,
  workflowInfo,
} from '@temporalio/workflow';
import { isShownPaused, PAUSE_SIGNAL, type RECORDED, RESUME_SIGNAL } from './messages.js';

type Argument = [origin?: Partial<typeof RECORDED> | null];

/** Whether a run is paused. The store has the last word, since commands write there when no server is up. */
export class Pause {
  isOn = isShownPaused(workflowInfo().memo);
  private learning = Promise.resolve();

  /** `syncPause` writes its argument to the store, if it has one, and returns what the store then says. */
  constructor(
    private readonly run: number,
    private readonly syncPause: (run: number, paused?: boolean) => Promise<boolean>,
  ) {
    let isFromOutside = false;
    setHandler(defineSignal<Argument>(PAUSE_SIGNAL), (origin) => {
      isFromOutside = !origin?.isRecorded;
      return this.learn(isFromOutside ? true : undefined);
    });
    setHandler(defineSignal<Argument>(RESUME_SIGNAL), (origin) => {
      // A pause from outside that had to wait for a worker may be written after the command that was to end it.
      const mustWrite = !origin?.isRecorded || isFromOutside;
      isFromOutside = false;
      return this.learn(mustWrite ? false : undefined);
    });
  }

  /** Returns when the store no longer says that the run is paused. */
  async over(): Promise<void> {
    await this.learn();
    await condition(() => !this.isOn);
  }

  /** One at a time, so that the last signal wins. */
  private learn(paused?: boolean): Promise<void> {
    // The histories of an earlier release may hold such signals, which it ignored.
    if (!patched('pause-signal')) return this.learning;
    const { run } = this;
    this.learning = this.learning
      .then(() => CancellationScope.nonCancellable(() => this.syncPause(run, paused)))
      .then(
        (isOn) => this.show(isOn),
        (error) => log.warn('cannot tell whether the run is paused', { run, reason: rootCause(error) }),
      );
    return this.learning;
  }

  private show(isOn: boolean): void {
    if (isOn === this.isOn) return;
    this.isOn = isOn;
    upsertMemo({ paused: isOn });
    setCurrentDetails(isOn ? 'Paused. Go on with `tuneup resume`, or the signal `resume`.' : '');
    log.info(isOn ? 'run paused' : 'run resumed', { run: this.run });
  }
}
