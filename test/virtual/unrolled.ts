import { envelopeAt, occurrencesAt } from '../../src/compiler/points.js';
import { type Program, pointCount } from '../../src/compiler/program.js';
import { at } from '../../src/compiler/swept.js';
import { sampleEnvelope } from '../../src/operations/waveform.js';

/** The program as an instrument would report it: one segment with no sweep, of samples, offsets and acquisitions. */
export function unrolled(program: Program): Program {
  const envelopes = new Map();
  const events: any[] = [];
  let origin = 0;
  for (const segment of program.segments) {
    for (let point = 0; point < pointCount(segment); point++) {
      for (const [clock, frequency] of Object.entries(segment.clocks)) {
        events.push({ kind: 'set-frequency', clock, frequency: at(frequency, point), start: origin });
      }
      for (const { action, time, condition } of occurrencesAt(segment.events, point)) {
        const fields = Object.entries(action).map(([key, field]) => [key, Array.isArray(field) ? field[point] : field]);
        const event = { ...Object.fromEntries(fields), start: origin + time };
        const { port, clock, start, duration, amplitude, phase } = event;
        if (action.kind === 'pulse' && action.envelope.shape === 'square') {
          const [i, q] = [amplitude * Math.cos(phase), amplitude * Math.sin(phase)];
          events.push({ kind: 'offset', port, clock, start, i, q });
          events.push({ kind: 'offset', port, clock, start: start + duration, i: 0, q: 0 });
          continue;
        }
        if (action.kind === 'pulse') {
          const envelope = envelopeAt(action.envelope, point);
          const key = JSON.stringify([envelope, duration]);
          if (!envelopes.has(key)) {
            const { i, q } = sampleEnvelope(envelope, duration);
            envelopes.set(key, { shape: 'samples', i: [...i], q: [...q] });
          }
          event.envelope = envelopes.get(key);
        }
        events.push(
          condition ? { kind: 'conditional', on: condition, start, duration, body: [{ ...event, start: 0 }] } : event,
        );
      }
      origin += at(segment.duration, point);
    }
  }
  const clocks = Object.fromEntries(
    program.segments.flatMap((segment) => Object.keys(segment.clocks).map((clock) => [clock, 0])),
  );
  return { ...program, segments: [{ shape: [], softwareAxes: 0, clocks, duration: origin, events }] };
}
