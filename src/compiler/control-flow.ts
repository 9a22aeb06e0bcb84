// The third pass: loops and conditionals are checked, and loops that need none are taken apart.
import { InputError } from '../common/errors.js';
import { mapLocated } from './locate.js';
import { valuesOf } from './swept.js';
import { gateOf, type TimedNode, type Tree } from './tree.js';

const isPulse = ({ content }: TimedNode): boolean => content.kind === 'pulse';

function resolve(node: TimedNode, feedbacks: Set<string>, isConditional: boolean): TimedNode {
  const { content } = node;
  if (content.kind === 'acquire') {
    if (isConditional) throw new InputError('a conditional cannot hold an acquisition');
    if (content.feedback) feedbacks.add(content.feedback);
  }
  if (!('body' in content)) return node;
  if (content.kind === 'block' && content.body.every(isPulse)) return node;

  if (content.kind === 'conditional') {
    if (isConditional) throw new InputError('a conditional cannot hold another');
    if (!feedbacks.has(content.on)) {
      throw new InputError(`no thresholded acquisition earlier in the section gives the feedback "${content.on}"`);
    }
  }
  if (content.kind === 'loop') {
    const bad = valuesOf(content.count).find((count) => !Number.isSafeInteger(count) || count < 0);
    if (bad !== undefined) throw new InputError(`a loop count must be a whole number from 0, not ${bad}`);
    if (content.count === 0) return { ...node, content: { kind: 'idle', duration: 0 } };
  }
  const isInside = isConditional || content.kind === 'conditional';
  const body = mapLocated('body', content.body, (child) => resolve(child, feedbacks, isInside), gateOf);
  if (content.kind === 'loop' && content.count === 1) return { ...node, content: { kind: 'block', body } };
  return body.every((child, index) => child === content.body[index])
    ? node
    : { ...node, content: { ...content, body } };
}

export function resolveControlFlow(tree: Tree<TimedNode>): Tree<TimedNode> {
  return {
    ...tree,
    sections: mapLocated('sections', tree.sections, (section) => ({
      ...section,
      root: resolve(section.root, new Set(), false),
    })),
  };
}
