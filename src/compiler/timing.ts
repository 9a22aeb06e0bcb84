// The second pass: timing constraints become start times.
import { InputError } from '../common/errors.js';
import { unknownName } from '../common/suggest.js';
import type { Anchor, Constraint } from '../operations/operation.js';
import { mapLocated } from './locate.js';
import { durationOf } from './points.js';
import { larger, mapSwept, minus, plus, type Swept, smaller, times } from './swept.js';
import { gateOf, type LinkedNode, type NodeContent, type TimedNode, type Tree } from './tree.js';

/** In `ideal` time each gate and pulse lasts one unit and offsets are ignored, as a circuit diagram needs. */
export type TimeUnit = 'physical' | 'ideal';

type Span = Pick<TimedNode, 'start' | 'duration'>;
type Sized = Omit<TimedNode, 'start' | 'label'>;

const ORIGIN: Span = { start: 0, duration: 0 };

function anchorOffset(duration: Swept, anchor: Anchor): Swept {
  if (anchor === 'center') return mapSwept(duration, (length) => Math.floor(length / 2));
  return anchor === 'start' ? 0 : duration;
}

class Timer {
  private readonly sized = new Map<NodeContent<LinkedNode>, Sized>();

  constructor(private readonly unit: TimeUnit) {}

  size(content: NodeContent<LinkedNode>): Sized {
    const sized = this.sized.get(content) ?? this.measure(content);
    this.sized.set(content, sized);
    return sized;
  }

  private measure(content: NodeContent<LinkedNode>): Sized {
    const isIdeal = this.unit === 'ideal';
    if (!('body' in content)) {
      const duration = isIdeal ? 1 : content.kind === 'idle' ? content.duration : durationOf(content);
      return { content, duration, period: duration };
    }
    const body = this.place(content.body);
    const isOneStep = isIdeal && content.kind === 'block' && content.gate;
    const period = isOneStep ? 1 : body.reduce<Swept>((end, node) => larger(end, plus(node.start, node.duration)), 0);
    const duration = content.kind === 'loop' && !isIdeal ? times(period, content.count) : period;
    return { content: { ...content, body }, duration, period };
  }

  private place(body: readonly LinkedNode[]): TimedNode[] {
    const labelled = new Map<string, Span>();
    let previous = ORIGIN;
    let earliest: Swept = 0;
    const placeNext = ({ label, timing, content }: LinkedNode): TimedNode => {
      const sized = this.size(content);
      const start = timing?.length
        ? timing.map((constraint) => this.startBy(constraint, sized.duration, previous, labelled)).reduce(larger)
        : plus(previous.start, previous.duration);
      const node = { label, start, duration: sized.duration, period: sized.period, content: sized.content };
      if (label !== undefined) {
        if (labelled.has(label)) throw new InputError(`the label "${label}" is used twice in one block`);
        labelled.set(label, node);
      }
      previous = node;
      earliest = smaller(earliest, start);
      return node;
    };
    const placed = mapLocated('body', body, placeNext, gateOf);
    // An operation placed before the first one moves the whole block later.
    return earliest === 0 ? placed : placed.map((node) => ({ ...node, start: minus(node.start, earliest) }));
  }

  private startBy(constraint: Constraint<Swept>, duration: Swept, previous: Span, labelled: Map<string, Span>): Swept {
    const { ref, from = 'end', anchor = 'start', offset = 0 } = constraint;
    const reference = ref === undefined ? previous : labelled.get(ref);
    if (!reference) throw new InputError(`timing: ${unknownName('earlier label', ref ?? '', labelled.keys())}`);
    const time = plus(reference.start, anchorOffset(reference.duration, from));
    return minus(plus(time, this.unit === 'ideal' ? 0 : offset), anchorOffset(duration, anchor));
  }
}

export function resolveTiming(tree: Tree<LinkedNode>, unit: TimeUnit = 'physical'): Tree<TimedNode> {
  const timer = new Timer(unit);
  return {
    ...tree,
    sections: mapLocated('sections', tree.sections, (section) => ({
      ...section,
      root: { start: 0, ...timer.size(section.root.content) },
    })),
  };
}
