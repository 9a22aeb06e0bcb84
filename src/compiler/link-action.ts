import { InputError } from '../common/errors.js';
import type { Scope } from '../operations/evaluate.js';
import type { Acquisition, ClockOperation, Envelope, Marker, Pulse, VoltageOffset } from '../operations/operation.js';
import { MOST_SAMPLES } from './limits.js';
import { type LinkContext, lengthOf, realOf } from './link-context.js';
import type { AcquireAction, Action } from './program.js';
import { highest, lowest, minus, type Swept, times } from './swept.js';

function checkSampleCount(duration: Swept, what: string): void {
  if (highest(duration) <= MOST_SAMPLES) return;
  throw new InputError(`${what} of ${highest(duration) / 1e9} s is over the limit of ${MOST_SAMPLES / 1e9} s`);
}

function copyOf(samples: readonly number[], what: string): number[] {
  if (samples.length === 0 || !samples.every(Number.isFinite)) {
    throw new InputError(`${what} must be one or more finite numbers`);
  }
  return [...samples];
}

function linkEnvelope(envelope: Envelope, duration: Swept, scope: Scope): Envelope<Swept> {
  if (envelope.shape !== 'square') checkSampleCount(duration, 'a shaped pulse');
  switch (envelope.shape) {
    case 'gaussian':
      return { shape: 'gaussian', drag: realOf(envelope.drag ?? 0, scope, 'the DRAG coefficient') };
    case 'flat-top': {
      const rise = lengthOf(envelope.rise, scope, 'the rise time');
      if (lowest(minus(duration, times(rise, 2))) < 0)
        throw new InputError('a flat-top pulse is shorter than its two edges');
      return { shape: 'flat-top', rise };
    }
    case 'samples': {
      const { i, q } = envelope;
      if (duration !== i.length || (q && q.length !== i.length)) {
        throw new InputError(
          `a sampled pulse needs one I and one Q sample a nanosecond; it has ${i.length} and ${(q ?? i).length} for ${highest(duration)} ns`,
        );
      }
      return { shape: 'samples', i: copyOf(i, 'the samples'), q: q && copyOf(q, 'the samples') };
    }
    default:
      return { shape: envelope.shape };
  }
}

function linkAcquisition(written: Acquisition, { scope, fill, acquisition }: LinkContext): AcquireAction {
  const given = Object.entries(acquisition ?? {}).filter(([, value]) => value !== undefined);
  const operation: Acquisition = { ...written, ...Object.fromEntries(given) };
  const { weights, protocol = weights ? 'weighted' : 'integrated', feedback } = operation;
  const { binMode = 'average', channel = operation.port } = operation;
  const action: AcquireAction = {
    kind: 'acquire',
    port: fill(operation.port),
    clock: fill(operation.clock),
    duration: lengthOf(operation.duration, scope, 'the acquisition time'),
    channel: channel === null ? null : fill(channel),
    protocol,
    binMode,
  };
  if (weights && protocol !== 'weighted')
    throw new InputError(`only a weighted acquisition has weights; this one is ${protocol}`);
  if (protocol === 'trace') checkSampleCount(action.duration, 'a trace');
  if (protocol === 'thresholded') {
    return {
      ...action,
      rotation: realOf(operation.rotation ?? 0, scope, 'the rotation', 'rad'),
      threshold: realOf(operation.threshold ?? 0, scope, 'the threshold'),
      feedback: feedback && fill(feedback),
    };
  }
  if (feedback) throw new InputError(`only a thresholded acquisition can give feedback; this one is ${protocol}`);
  if (protocol !== 'weighted') return action;
  if (!weights || weights.i.length !== weights.q.length) {
    throw new InputError('a weighted acquisition needs I and Q weights of one length');
  }
  const [i, q] = [copyOf(weights.i, 'the weights'), copyOf(weights.q, 'the weights')];
  return { ...action, duration: i.length, weights: { i, q } };
}

export function linkAction(
  operation: Pulse | VoltageOffset | Marker | ClockOperation | Acquisition,
  context: LinkContext,
): Action {
  const { scope, fill } = context;
  switch (operation.kind) {
    case 'pulse': {
      const duration = lengthOf(operation.duration, scope, 'the pulse duration');
      return {
        kind: 'pulse',
        port: fill(operation.port),
        clock: fill(operation.clock),
        envelope: linkEnvelope(operation.envelope, duration, scope),
        duration,
        amplitude: realOf(operation.amplitude, scope, 'the amplitude'),
        phase: realOf(operation.phase ?? 0, scope, 'the phase', 'rad'),
      };
    }
    case 'offset':
      return {
        kind: 'offset',
        port: fill(operation.port),
        clock: fill(operation.clock),
        i: realOf(operation.i, scope, 'the offset'),
        q: realOf(operation.q ?? 0, scope, 'the offset'),
      };
    case 'marker':
      return {
        kind: 'marker',
        port: fill(operation.port),
        duration: lengthOf(operation.duration, scope, 'the marker'),
      };
    case 'set-frequency':
      return {
        kind: 'set-frequency',
        clock: fill(operation.clock),
        frequency: realOf(operation.frequency, scope, 'the frequency', 'Hz'),
      };
    case 'shift-phase':
      return {
        kind: 'shift-phase',
        clock: fill(operation.clock),
        phase: realOf(operation.phase, scope, 'the phase', 'rad'),
      };
    case 'reset-phase':
      return { kind: 'reset-phase', clock: fill(operation.clock) };
    case 'acquire':
      return linkAcquisition(operation, context);
    default:
      throw new InputError(`unknown kind of operation ${JSON.stringify((operation as { kind?: unknown }).kind)}`);
  }
}
