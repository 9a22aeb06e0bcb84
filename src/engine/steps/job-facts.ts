// What the engine needs to know of a program, and the check of the data that it gave.
import { createHash } from 'node:crypto';
import type { JobResult } from '../../backends/backend.js';
import { InstrumentError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { channelsOf, durationOf, instrumentSeconds, totalOverPoints } from '../../compiler/points.js';
import { actionsIn, type Program, type ProgramEvent, type Segment } from '../../compiler/program.js';
import type { JobData } from '../../compiler/slice.js';
import { larger, minus, plus, type Swept } from '../../compiler/swept.js';

export interface JobFacts {
  readonly digest: string;
  readonly lengths: readonly (readonly [channel: string, length: number])[];
  readonly instrumentSeconds: number;
  /** The part of that from each point's first pulse after its reset to the end of its last. */
  readonly pulseSeconds: number;
}

export function channelLengths(program: Program): [string, number][] {
  return [...channelsOf(program)].map(([name, { binMode, binsBySegment }]) => [
    name,
    sum(binsBySegment) * (binMode === 'append' ? program.shots : 1),
  ]);
}

const hasFeedback = (event: ProgramEvent): boolean =>
  event.kind === 'conditional' || (event.kind === 'loop' && event.body.some(hasFeedback));

function pulseNanoseconds(segment: Segment): number {
  const spans = new Map<string, [first: ProgramEvent, last: ProgramEvent]>();
  for (const event of segment.events) {
    const action = actionsIn([event]).find((inner) => 'port' in inner);
    if (!action || !('port' in action)) continue;
    const [qubit] = action.port.split(':', 1);
    if (hasFeedback(event)) spans.delete(qubit);
    else spans.set(qubit, [spans.get(qubit)?.[0] ?? event, event]);
  }
  const lengths = [...spans.values()].map(([first, last]) => minus(plus(last.start, durationOf(last)), first.start));
  return totalOverPoints(segment, lengths.reduce<Swept>(larger, 0));
}

export function factsOf(program: Program): JobFacts {
  const hash = createHash('sha256').update(`${program.shots}`);
  for (const segment of program.segments) hash.update(JSON.stringify(segment));
  return {
    digest: hash.digest('hex'),
    lengths: channelLengths(program),
    instrumentSeconds: instrumentSeconds(program),
    pulseSeconds: program.shots * sum(program.segments.map(pulseNanoseconds)) * 1e-9,
  };
}

const malformed = (problem: string): InstrumentError =>
  new InstrumentError(`the backend returned malformed data: ${problem}`, { retryable: true });

function checkedValues(values: ArrayLike<number> | undefined, length: number, where: string): Float64Array {
  if (values?.length !== length) throw malformed(`${where} has ${values?.length ?? 'no'} values, not ${length}`);
  for (let index = 0; index < length; index++) {
    if (!Number.isFinite(values[index])) throw malformed(`${where}[${index}] is ${values[index]}`);
  }
  return values instanceof Float64Array ? values : Float64Array.from(values);
}

/** The channels that the program fills, each whole and finite. */
export function checkedData(result: JobResult | undefined, { lengths }: JobFacts): JobData {
  if (!result?.data) throw malformed('it has no "data"');
  const { data, jobs, instrumentSeconds: seconds } = result;
  if (!Number.isInteger(jobs) || jobs < 1) throw malformed(`"jobs" is ${jobs}`);
  if (!Number.isFinite(seconds) || seconds < 0) throw malformed(`"instrumentSeconds" is ${seconds}`);
  const channels = lengths.map(([name, length]) => {
    if (!Object.hasOwn(data, name)) throw malformed(`the channel ${name} is missing`);
    return [
      name,
      { i: checkedValues(data[name]?.i, length, `${name}.i`), q: checkedValues(data[name]?.q, length, `${name}.q`) },
    ];
  });
  return Object.fromEntries(channels);
}
