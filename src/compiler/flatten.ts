// The fourth pass: sub-schedules and waits disappear, leaving timed events.
import type { Program, ProgramEvent } from './program.js';
import { plus, type Swept } from './swept.js';
import type { TimedNode, Tree } from './tree.js';

function collect(nodes: readonly TimedNode[], origin: Swept, events: ProgramEvent[]): ProgramEvent[] {
  for (const { content, period, duration, start: offset } of nodes) {
    const start = plus(origin, offset);
    if (content.kind === 'block') collect(content.body, start, events);
    else if (content.kind === 'loop' || content.kind === 'conditional') {
      const body = collect(content.body, 0, []);
      if (body.length === 0) continue;
      events.push(
        content.kind === 'loop'
          ? { kind: 'loop', start, count: content.count, period, body }
          : { kind: 'conditional', start, on: content.on, duration, body },
      );
    } else if (content.kind === 'pulse') {
      // Written out, since a spread is slow and pulses are most of a long program.
      const { kind, port, clock, envelope, amplitude, phase } = content;
      events.push({ start, kind, port, clock, envelope, duration: content.duration, amplitude, phase });
    } else if (content.kind !== 'idle') events.push({ start, ...content });
  }
  return events;
}

export function flatten({ name, shots, sections }: Tree<TimedNode>): Program {
  const segments = sections.map(({ root, ...section }) => ({
    ...section,
    duration: root.duration,
    events: collect([root], 0, []),
  }));
  return { name, shots, segments };
}
