// Several targets run in parallel by sharing one program.
import { InputError } from '../common/errors.js';
import { BASEBAND_CLOCK } from '../operations/names.js';
import { type Action, actionsIn, type Program, pointCount, type Segment } from './program.js';
import { sliceProgram } from './slice.js';
import { larger, minus, plus, type Swept } from './swept.js';

function isEvenlySpaced(swept: Swept): boolean {
  return typeof swept === 'number' || swept.every((value, point) => value === swept[0] + point * (swept[1] - swept[0]));
}

/** The longest at each point; evenly spaced if all of them are, so that a backend can still loop in hardware. */
function commonDuration(durations: readonly Swept[]): Swept {
  const longest = durations.reduce(larger);
  if (typeof longest === 'number' || !durations.every(isEvenlySpaced)) return longest;
  const step = Math.ceil((longest[longest.length - 1] - longest[0]) / (longest.length - 1));
  return step === 0 ? longest[0] : longest.map((_, point) => longest[0] + point * step);
}

/** Shorter points wait first, which adds to their reset and lines up the measurements at the end. */
function overlaySegments(lanes: readonly (Segment | undefined)[]): Segment {
  const segments = lanes.filter((segment) => segment !== undefined);
  const [first] = segments;
  const duration = commonDuration(segments.map((segment) => segment.duration));
  const sharesShape = segments.every(({ shape }) => shape.join() === first.shape.join());
  return {
    name: first.name,
    shape: sharesShape ? first.shape : [pointCount(first)],
    softwareAxes: 0,
    clocks: Object.assign({}, ...segments.map((segment) => segment.clocks)),
    duration,
    events: lanes.flatMap((segment, lane) => {
      if (!segment) return [];
      const padding = minus(duration, segment.duration);
      return segment.events.map((event) => ({ ...event, lane, start: plus(event.start, padding) }));
    }),
  };
}

function claimsOf(action: Action): string[] {
  const hasClock = 'clock' in action && action.clock !== BASEBAND_CLOCK;
  const claims = hasClock ? [`the clock ${action.clock}`] : 'port' in action ? [`the port ${action.port}`] : [];
  if (action.kind === 'acquire' && action.channel !== null) claims.push(`the channel ${action.channel}`);
  if (action.kind === 'acquire' && action.feedback) claims.push(`the feedback ${action.feedback}`);
  return claims;
}

/** What no other program in the same job may use. */
export function claimsOfProgram({ segments }: Program): Set<string> {
  return new Set(segments.flatMap(({ events }) => actionsIn(events).flatMap(claimsOf)));
}

function checkIndependent(programs: readonly Program[]): void {
  if (programs.length === 0) throw new InputError('there is no program to multiplex');
  const taken = new Set<string>();
  for (const program of programs) {
    if (program.segments.some((segment) => segment.softwareAxes > 0)) {
      throw new InputError('a program with a sweep in software time cannot be multiplexed');
    }
    for (const claim of claimsOfProgram(program)) {
      if (taken.has(claim)) throw new InputError(`two programs that use ${claim} cannot be multiplexed`);
      taken.add(claim);
    }
  }
}

/**
 * Plays the k-th point of every program together, with the most shots that any asks for. The programs must use
 * different clocks and channels, and have no sweep in software time. Each channel keeps its order of bins.
 */
export function multiplex(programs: readonly Program[]): Program {
  if (programs.length === 1) return programs[0];
  checkIndependent(programs);
  const ends = new Set<number>();
  for (const { segments } of programs) {
    let end = 0;
    for (const segment of segments) {
      end += pointCount(segment);
      ends.add(end);
    }
  }
  const segments = [...ends]
    .sort((a, b) => a - b)
    .map((end, index, sorted) =>
      overlaySegments(programs.map((program) => sliceProgram(program, sorted[index - 1] ?? 0, end).segments[0])),
    );
  return { name: programs[0].name, shots: Math.max(...programs.map((program) => program.shots)), segments };
}
