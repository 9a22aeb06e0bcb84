import { wrapAngle } from '../../common/numbers.js';
import type { Occurrence } from '../../compiler/points.js';
import { actionsIn, type Segment } from '../../compiler/program.js';
import { at } from '../../compiler/swept.js';

interface Clock {
  frequency: number;
  /** The carrier is 2π · frequency · t + phase. */
  phase: number;
  /** Whether a pulse is still waiting for its acquisition. */
  isSounding: boolean;
}

/** Only the fraction of a turn is kept, so that no precision is lost late in a point. */
function angleAfter(frequency: number, nanoseconds: number): number {
  return 2 * Math.PI * (((frequency * nanoseconds) / 1e9) % 1);
}

export function acquiringClocks(segment: Segment): Set<string> {
  return new Set(actionsIn(segment.events).flatMap((action) => (action.kind === 'acquire' ? [action.clock] : [])));
}

/** Follows the clock operations of one point, so that each pulse can state its own frequency and phase. */
export class Clocks {
  private readonly clocks = new Map<string, Clock>();

  constructor(
    private readonly segment: Segment,
    private readonly point: number,
    private readonly acquiring: ReadonlySet<string>,
  ) {}

  apply({ action, time }: Occurrence): void {
    if (!('clock' in action)) return;
    const clock = this.named(action.clock);
    if (action.kind === 'pulse' || action.kind === 'acquire') clock.isSounding = action.kind === 'pulse';
    else if (action.kind === 'shift-phase') clock.phase += at(action.phase, this.point);
    else if (action.kind === 'set-frequency') {
      const frequency = at(action.frequency, this.point);
      clock.phase += angleAfter(clock.frequency - frequency, time);
      clock.frequency = frequency;
    } else if (action.kind === 'reset-phase') {
      // Before a readout, the reset would turn the pulse and its demodulation alike. Both get the plainer phase of 0.
      const cancels = this.acquiring.has(action.clock) && !clock.isSounding;
      clock.phase = cancels ? 0 : -angleAfter(clock.frequency, time);
    }
  }

  carrier(name: string, extraPhase = 0): { frequency: number; phase: number } {
    const { frequency, phase } = this.named(name);
    return { frequency, phase: wrapAngle(phase + extraPhase) };
  }

  private named(name: string): Clock {
    let clock = this.clocks.get(name);
    if (!clock) {
      clock = { frequency: at(this.segment.clocks[name] ?? 0, this.point), phase: 0, isSounding: false };
      this.clocks.set(name, clock);
    }
    return clock;
  }
}
