// What a circuit diagram shows of each operation, before any of it has a place on the page.
import { formatQuantity } from '../../common/units.js';
import { actionDetail, degrees, gateArguments, timeText } from '../../compiler/inspect/describe.js';
import { at } from '../../compiler/swept.js';
import { type GateNote, gateOf, type LinkedNode, type TimedNode } from '../../compiler/tree.js';
import type { Line } from '../../operations/operation.js';

/** A loop or a conditional, drawn around its symbols. */
export interface Frame {
  readonly label: string;
}

export interface CircuitSymbol {
  /** In ideal time. */
  readonly start: number;
  /** A pair's control comes first. */
  readonly wires: readonly string[];
  readonly symbol: 'gate' | 'pulse' | 'wait' | 'meter' | 'cz';
  readonly name: string;
  readonly detail: string;
  /** The offset of its timing constraint, which ideal time leaves out. */
  readonly delay: string;
  /** The outermost first. */
  readonly frames: readonly Frame[];
}

type Look = Pick<CircuitSymbol, 'wires' | 'symbol' | 'name' | 'detail'>;

const GATE_NAMES = new Map(
  Object.entries({ x: 'X', rxy: 'Rxy', rz: 'Rz', reset: '|0⟩', active_reset: '|0⟩', cr: 'CR', zx90: 'ZX90' }),
);
const ROTATIONS = new Map(Object.entries({ '180°, 0°': 'X', '180°, 90°': 'Y', '90°, 0°': 'X90', '90°, 90°': 'Y90' }));

function gateLook(gate: GateNote, point: number): Look {
  const wires = gate.targets;
  const detail = gate.name === 'active_reset' ? 'active' : gateArguments(gate, point);
  const rotation = gate.name === 'rxy' && ROTATIONS.get(detail);
  if (rotation) return { wires, symbol: 'gate', name: rotation, detail: '' };
  if (gate.name === 'measure') return { wires, symbol: 'meter', name: '', detail: '' };
  if (gate.name === 'cz') return { wires, symbol: 'cz', name: '', detail: '' };
  return { wires, symbol: 'gate', name: GATE_NAMES.get(gate.name) ?? gate.name, detail };
}

/** A gate is drawn on its qubits, and anything else on its port. */
function lookOf(node: LinkedNode, point: number, lines: readonly Line[]): Look | undefined {
  const { content } = node;
  const gate = gateOf(node);
  if (gate) return gateLook(gate, point);
  if ('body' in content) return undefined;
  if (content.kind === 'idle')
    return { wires: [], symbol: 'wait', name: 'wait', detail: timeText(at(content.duration, point)) };
  const wires = [
    'port' in content ? content.port : (lines.find(({ clock }) => clock === content.clock)?.port ?? content.clock),
  ];
  if (content.kind === 'acquire') return { wires, symbol: 'meter', name: '', detail: '' };
  if (content.kind !== 'pulse')
    return { wires, symbol: 'pulse', name: content.kind, detail: actionDetail(content, point) };
  const phase = at(content.phase, point);
  const amplitude =
    formatQuantity(at(content.amplitude, point), 'none', 3) + (phase === 0 ? '' : ` ∠${degrees(phase)}`);
  return {
    wires,
    symbol: 'pulse',
    name: content.envelope.shape,
    detail: `${amplitude}, ${timeText(at(content.duration, point))}`,
  };
}

function delayOf({ timing = [] }: LinkedNode, point: number): string {
  const offsets = timing.map(({ offset = 0 }) => at(offset, point)).filter(Boolean);
  return offsets.map((offset) => (offset > 0 ? '+' : '') + timeText(offset)).join(', ');
}

function frameOf({ content }: LinkedNode, point: number): Frame[] {
  if (content.kind === 'loop') return [{ label: `× ${at(content.count, point)}` }];
  return content.kind === 'conditional' ? [{ label: `if ${content.on}` }] : [];
}

/** `timed` is `node` in ideal time. A wait is shown on the first wire of the block that holds it. */
export function symbolsOf(node: LinkedNode, timed: TimedNode, point: number, lines: readonly Line[]): CircuitSymbol[] {
  const [start, delay, look] = [at(timed.start, point), delayOf(node, point), lookOf(node, point, lines)];
  if (look) return [{ ...look, start, delay, frames: [] }];
  const [body, timedBody] = [
    'body' in node.content ? node.content.body : [],
    'body' in timed.content ? timed.content.body : [],
  ];
  const symbols = body.flatMap((child, index) => symbolsOf(child, timedBody[index], point, lines));
  const frame = frameOf(node, point);
  const firstWire = symbols.find(({ wires }) => wires.length > 0)?.wires.slice(0, 1) ?? [];
  return symbols.map((symbol, index) => ({
    ...symbol,
    start: start + symbol.start,
    wires: symbol.wires.length > 0 ? symbol.wires : firstWire,
    delay: index === 0 ? [delay, symbol.delay].filter(Boolean).join(' ') : symbol.delay,
    frames: [...frame, ...symbol.frames],
  }));
}
