import type { SequencerSetup, Trigger } from './playback.js';

export const TRIGGER_ADDRESSES = 15;
/** From the end of an acquisition until every sequencer can act on it. */
export const TRIGGER_LATENCY = 364;
/** The network carries one trigger at a time. */
export const TRIGGER_SPACING = 252;

/** A sequencer's counts of the triggers on each address, and the conditions that test them. */
export class TriggerCounters {
  private counted: Trigger[] = [];
  private next = 0;
  private isEnabled = false;

  /** `triggers` are in the order of time. */
  constructor(
    private readonly triggers: readonly Trigger[],
    private readonly settings: SequencerSetup['settings'],
  ) {}

  enable(time: number, isEnabled: boolean): void {
    this.receive(time);
    this.isEnabled = isEnabled;
  }

  reset(time: number): void {
    this.receive(time);
    this.counted = [];
  }

  /** The triggers counted on the addresses of `mask` if the condition holds; else nothing. */
  test(time: number, mask: number, operator: number): Trigger[] | undefined {
    this.receive(time);
    const relevant = this.counted.filter(({ address }) => mask & (1 << (address - 1)));
    let [selected, crossed] = [0, 0];
    for (let address = 1; address <= TRIGGER_ADDRESSES; address++) {
      if (!(mask & (1 << (address - 1)))) continue;
      const count = relevant.filter((trigger) => trigger.address === address).length;
      const isReached = count >= Number(this.settings[`trigger${address}_count_threshold`] ?? 1);
      selected++;
      if (isReached !== Boolean(this.settings[`trigger${address}_threshold_invert`])) crossed++;
    }
    // The operators are OR, AND and XOR, each followed by its negation.
    const holds = [crossed > 0, crossed === selected, crossed % 2 === 1][operator >> 1] !== (operator % 2 === 1);
    return holds ? relevant : undefined;
  }

  private receive(time: number): void {
    for (; this.next < this.triggers.length && this.triggers[this.next].time + TRIGGER_LATENCY <= time; this.next++) {
      if (this.isEnabled) this.counted.push(this.triggers[this.next]);
    }
  }
}
