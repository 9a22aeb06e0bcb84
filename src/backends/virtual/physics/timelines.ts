import { InputError } from '../../../common/errors.js';
import { unknownName } from '../../../common/suggest.js';
import { occurrencesAt, shotNanoseconds } from '../../../compiler/points.js';
import { actionsIn, type Program, type ProgramEvent, pointCount } from '../../../compiler/program.js';
import { at } from '../../../compiler/swept.js';
import { drivePort, readoutPort } from '../../../operations/names.js';
import type { Line } from '../../../operations/operation.js';
import type { Waveform } from '../../../operations/waveform.js';
import { Memo3, memo } from './memo.js';
import { Recorder, type Timeline } from './timeline.js';

/** A program, sorted by the qubit that each event concerns. */
export class Timelines {
  readonly shotLength: number;
  private readonly shapes = new Memo3<Waveform>();
  private readonly qubitsByPort = new Map<string, string[]>();
  private readonly qubitsByClock = new Map<string, Set<string>>();
  private readonly clocksByQubit = new Map<string, Set<string>>();
  private readonly eventsBySegment: Map<string, ProgramEvent[]>[];

  constructor(
    private readonly program: Program,
    qubits: readonly string[],
  ) {
    this.shotLength = shotNanoseconds(program);
    for (const qubit of qubits) this.qubitsByPort.set(drivePort(qubit), [qubit]).set(readoutPort(qubit), [qubit]);
    for (const { events } of program.segments) {
      for (const action of actionsIn(events)) if ('port' in action && 'clock' in action) this.connect(action);
    }
    this.eventsBySegment = program.segments.map(({ events }) => this.byQubit(events));
  }

  uses(qubit: string): boolean {
    return this.clocksByQubit.has(qubit);
  }

  of(qubit: string): Timeline {
    const recorder = new Recorder(drivePort(qubit), this.shapes);
    const ownClocks = [...(this.clocksByQubit.get(qubit) ?? [])];
    let origin = 0;
    this.program.segments.forEach((segment, index) => {
      const events = this.eventsBySegment[index].get(qubit) ?? [];
      const clocks = ownClocks.filter((clock) => Object.hasOwn(segment.clocks, clock));
      for (let point = 0, points = pointCount(segment); point < points; point++) {
        for (const clock of clocks) recorder.setFrequency(clock, origin, at(segment.clocks[clock], point));
        for (const { action, time, condition } of occurrencesAt(events, point)) {
          recorder.record(action, point, origin + time, condition);
        }
        origin += at(segment.duration, point);
      }
    });
    return recorder.finish(origin);
  }

  private connect({ port, clock }: Line): void {
    const qubit = this.qubitsByPort.get(port)?.[0];
    if (qubit === undefined)
      throw new InputError(`virtual chip: ${unknownName('port', port, this.qubitsByPort.keys())}`);
    memo(this.qubitsByClock, clock, () => new Set<string>()).add(qubit);
    memo(this.clocksByQubit, qubit, () => new Set<string>()).add(clock);
  }

  private byQubit(events: readonly ProgramEvent[]): Map<string, ProgramEvent[]> {
    const sorted = new Map<string, ProgramEvent[]>();
    const give = (qubit: string, event: ProgramEvent): unknown =>
      memo(sorted, qubit, (): ProgramEvent[] => []).push(event);
    for (const event of events) {
      if ('body' in event) for (const [qubit, body] of this.byQubit(event.body)) give(qubit, { ...event, body });
      else if (event.kind !== 'marker') {
        const owners = 'port' in event ? this.qubitsByPort.get(event.port) : this.qubitsByClock.get(event.clock);
        for (const qubit of owners ?? []) give(qubit, event);
      }
    }
    return sorted;
  }
}
