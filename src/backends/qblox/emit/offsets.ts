// The flat part of a long pulse is played as an offset, which takes no waveform memory and can be of any length.
import { InputError } from '../../../common/errors.js';
import { pointCount } from '../../../compiler/program.js';
import { at, collapse, mapSwept, plus, type Swept, zipSwept } from '../../../compiler/swept.js';
import type { Envelope } from '../../../operations/operation.js';
import { sampleEnvelope } from '../../../operations/waveform.js';
import { SHORTEST_INSTRUCTION } from './limits.js';
import {
  has,
  type Leaf,
  type LeafOf,
  mapLeaves,
  mapTracks,
  occurrences,
  only,
  type Part,
  type RoutedProgram,
  type Track,
} from './routed-program.js';
import { canSetPhase, dropsQuadrature, isWidelySwept } from './waveforms.js';

/** Nanoseconds. A pulse of one length that is no longer than this is stored whole. */
const LONGEST_STORED = 100;

type Pulse = LeafOf<'pulse'>;

interface Edge {
  readonly envelope: Envelope<Swept>;
  readonly length: number;
}

/** What must be played from memory before and after the flat part. The tail also brings the offset back. */
function edgesOf({ envelope }: Pulse): { head?: Edge; tail: Edge } | undefined {
  if (envelope.shape === 'square') return { tail: { envelope, length: SHORTEST_INSTRUCTION } };
  if (envelope.shape !== 'flat-top' || typeof envelope.rise !== 'number') return undefined;
  const length = Math.max(envelope.rise, SHORTEST_INSTRUCTION);
  const both = [...sampleEnvelope({ shape: 'flat-top', rise: envelope.rise }, 2 * length).i];
  return {
    head: { envelope: { shape: 'samples', i: both.slice(0, length) }, length },
    tail: { envelope: { shape: 'samples', i: both.slice(length) }, length },
  };
}

class Flattener {
  private readonly setsPhase: boolean;
  private readonly acquires: boolean;

  constructor(private readonly track: Track) {
    this.setsPhase = canSetPhase(track);
    this.acquires = has(track, 'acquire');
  }

  pieces(pulse: Pulse, shape: readonly number[]): Leaf | Leaf[] {
    const edges = edgesOf(pulse);
    if (!edges) return pulse;
    const { head, tail } = edges;
    const { start, duration } = pulse;
    const lead = head?.length ?? 0;
    // An offset can start together with an acquisition, and a stored pulse cannot.
    const isAlwaysFlat = this.acquires || typeof duration !== 'number';
    const flat = mapSwept(duration, (length) => {
      const rest = length - lead - tail.length;
      return rest >= SHORTEST_INSTRUCTION && (isAlwaysFlat || length > LONGEST_STORED) ? rest : 0;
    });
    if (flat === 0) return pulse;
    const edge = ({ envelope, length }: Edge, from: Swept): Pulse => ({
      ...pulse,
      envelope,
      start: from,
      duration: mapSwept(flat, (rest) => (rest ? length : 0)),
    });
    const whole = zipSwept(duration, flat, (length, rest) => (rest ? 0 : length));
    return [
      ...(whole === 0 ? [] : [{ ...pulse, duration: whole }]),
      ...(head ? [edge(head, start)] : []),
      this.level({ ...pulse, start: plus(start, lead), duration: flat }, shape),
      edge(tail, plus(plus(start, lead), flat)),
    ];
  }

  private level(pulse: Pulse, shape: readonly number[]): Leaf {
    const { start, lane, duration, amplitude } = pulse;
    const [phase, turn] = this.setsPhase && isWidelySwept(pulse.phase, shape) ? [pulse.phase, 0] : [0, pulse.phase];
    // The sequencer's static gain acts on stored samples alone.
    const [gainI, gainQ] = this.track.route.options.awgGain;
    const i = zipSwept(amplitude, turn, (size, angle) => gainI * size * Math.cos(angle));
    const q = dropsQuadrature(this.track)
      ? 0
      : zipSwept(amplitude, turn, (size, angle) => gainQ * size * Math.sin(angle));
    return { kind: 'level', start, lane, duration, i, q, phase };
  }
}

/** Notes the voltage offset with which each point starts. */
function withHeldOffsets(track: Track, { program }: RoutedProgram): Part[] {
  let [i, q] = [0, 0];
  let [isSet, playsBeforeSet] = [false, false];
  const parts = track.parts.map((part, index) => {
    const events = only(part.events, 'offset', 'pulse', 'play');
    const [heldI, heldQ]: number[][] = [[], []];
    for (let point = 0; point < pointCount(program.segments[index]); point++) {
      heldI.push(i);
      heldQ.push(q);
      const all = occurrences(events, point, track.name);
      playsBeforeSet ||= !isSet && all.some(({ leaf, time }) => leaf.kind !== 'offset' && time < firstOffset(all));
      for (const { leaf } of all)
        if (leaf.kind === 'offset') [i, q, isSet] = [at(leaf.i, point), at(leaf.q, point), true];
    }
    return { ...part, held: { i: collapse(heldI), q: collapse(heldQ) } };
  });
  if (playsBeforeSet && program.shots > 1 && (i !== 0 || q !== 0)) {
    throw new InputError(
      `${track.name}: a shot ends with a voltage offset, which would add to a pulse in every shot but the first; ` +
        'set the offset before the first pulse, or back to 0 at the end',
    );
  }
  return parts;
}

function firstOffset(all: ReturnType<typeof occurrences>): number {
  return all.find(({ leaf }) => leaf.kind === 'offset')?.time ?? Number.POSITIVE_INFINITY;
}

export function playLongPulsesAsOffsets(routed: RoutedProgram): RoutedProgram {
  return mapTracks(routed, (track) => {
    const flattener = new Flattener(track);
    const parts = (has(track, 'offset') ? withHeldOffsets(track, routed) : track.parts).map((part, index) => {
      const { shape } = routed.program.segments[index];
      const events = mapLeaves(part.events, (leaf) => (leaf.kind === 'pulse' ? flattener.pieces(leaf, shape) : leaf));
      return { ...part, events };
    });
    return { ...track, parts };
  });
}
