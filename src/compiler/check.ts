// The last pass that every backend shares: what no instrument could play is refused.
import { InputError } from '../common/errors.js';
import { checkSize } from './check-size.js';
import { mapLocated } from './locate.js';
import { durationOf } from './points.js';
import { type ActionEvent, actionsIn, type Program, type ProgramEvent, pointCount, type Segment } from './program.js';
import { at, highest, lowest, magnitude, mapSwept, plus, type Swept, smaller, times, zipSwept } from './swept.js';

interface Claim {
  readonly start: Swept;
  readonly duration: Swept;
}

/** A line plays one pulse at a time, and records one acquisition at a time. */
function resourceOf(action: ActionEvent): string | undefined {
  if (action.kind === 'pulse') return `pulses on ${action.port} at the clock ${action.clock}`;
  if (action.kind === 'marker') return `markers on ${action.port}`;
  return action.kind === 'acquire' ? `acquisitions on ${action.port} at the clock ${action.clock}` : undefined;
}

function isOnSameLine(a: ProgramEvent, b: ProgramEvent): boolean {
  return a.kind === 'pulse' && b.kind === 'pulse' && a.port === b.port && a.clock === b.clock;
}

function claimsByResource(events: readonly ProgramEvent[]): Map<string, Claim[]> {
  const claims = new Map<string, Claim[]>();
  let latest: Claim[] = [];
  for (const [index, event] of events.entries()) {
    const claim = { start: event.start, duration: durationOf(event) };
    // Naming the resource costs more than the check itself, and long sequences stay on one line.
    if (index > 0 && isOnSameLine(events[index - 1], event)) {
      latest.push(claim);
      continue;
    }
    for (const resource of 'body' in event ? new Set(actionsIn(event.body).map(resourceOf)) : [resourceOf(event)]) {
      if (resource === undefined) continue;
      latest = claims.get(resource) ?? [];
      latest.push(claim);
      claims.set(resource, latest);
    }
  }
  return claims;
}

function checkOverlaps(events: readonly ProgramEvent[], points: number): void {
  for (const event of events) if ('body' in event) checkOverlaps(event.body, points);
  for (const [resource, list] of claimsByResource(events)) {
    if (list.length < 2) continue;
    const isSwept = list.some(({ start, duration }) => typeof start !== 'number' || typeof duration !== 'number');
    for (let point = 0; point < (isSwept ? points : 1); point++) {
      let end = 0;
      for (const claim of list.sort((a, b) => at(a.start, point) - at(b.start, point))) {
        const [start, duration] = [at(claim.start, point), at(claim.duration, point)];
        if (duration === 0) continue;
        if (start < end) {
          const where = isSwept ? ` at point ${point} of the sweep` : '';
          throw new InputError(
            `${resource} overlap${where}: one starts at ${start} ns, and another lasts until ${end} ns`,
          );
        }
        end = start + duration;
      }
    }
  }
}

/** Each conditional must start after some result that it tests is known. `origin` is infinite where nothing plays. */
function checkFeedback(events: readonly ProgramEvent[], origin: Swept, known: Map<string, Swept>): void {
  for (const event of events) {
    if (event.kind === 'loop') {
      const skipped = mapSwept(event.count, (count) => (count === 0 ? Infinity : 0));
      checkFeedback(event.body, plus(plus(origin, event.start), skipped), known);
    } else if (event.kind === 'acquire' && event.feedback) {
      const end = plus(plus(origin, event.start), event.duration);
      known.set(event.feedback, smaller(known.get(event.feedback) ?? Infinity, end));
    } else if (event.kind === 'conditional') {
      const isEarly = zipSwept(plus(origin, event.start), known.get(event.on) ?? Infinity, (a, b) => Number(a < b));
      if (highest(isEarly)) throw new InputError(`a conditional starts before the result "${event.on}" is acquired`);
    }
  }
}

/** The largest value of a Gaussian's DRAG quadrature, for a coefficient of 1. */
const DRAG_PEAK = Math.exp(-0.5);

function peakOf(action: ActionEvent): number {
  if (action.kind === 'offset') return Math.max(magnitude(action.i), magnitude(action.q));
  if (action.kind !== 'pulse') return 0;
  const { envelope, amplitude } = action;
  if (envelope.shape === 'gaussian') {
    return magnitude(
      times(
        amplitude,
        mapSwept(envelope.drag ?? 0, (drag) => Math.max(1, Math.abs(drag) * DRAG_PEAK)),
      ),
    );
  }
  const samplePeak = envelope.shape === 'samples' ? Math.max(magnitude(envelope.i), magnitude(envelope.q ?? 0)) : 1;
  return magnitude(amplitude) * samplePeak;
}

function checkSegment(segment: Segment, channelKinds: Map<string, string>): void {
  checkOverlaps(segment.events, pointCount(segment));
  checkFeedback(segment.events, 0, new Map());
  for (const action of actionsIn(segment.events)) {
    if ('port' in action && peakOf(action) > 1 + 1e-12) {
      throw new InputError(
        `an amplitude of ${Number(peakOf(action).toPrecision(6))} on ${action.port} is above full scale (1)`,
      );
    }
    if (action.kind !== 'acquire') continue;
    if (lowest(action.duration) < 1) throw new InputError(`an acquisition on ${action.port} has no duration`);
    if (action.channel === null) continue;
    const kind = `${action.protocol}, ${action.binMode}, on ${action.port}`;
    const known = channelKinds.get(action.channel) ?? kind;
    if (known !== kind)
      throw new InputError(`the channel ${action.channel} mixes acquisitions: (${known}) and (${kind})`);
    channelKinds.set(action.channel, kind);
  }
}

export function checkProgram(program: Program): Program {
  const channelKinds = new Map<string, string>();
  checkSize(program);
  mapLocated('sections', program.segments, (segment) => checkSegment(segment, channelKinds));
  return program;
}
