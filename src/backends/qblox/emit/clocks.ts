// Deciding, for each track, which oscillators make its frequency.
import { InputError } from '../../../common/errors.js';
import { highest, lowest, mapSwept, minus, type Swept, times } from '../../../compiler/swept.js';
import { BASEBAND_CLOCK } from '../../../operations/names.js';
import type { Envelope } from '../../../operations/operation.js';
import { isRf, moduleName } from '../hardware/hardware.js';
import { DoesNotFit, LO_RANGE } from './limits.js';
import {
  has,
  isClockOperation,
  type Leaf,
  mapTrack,
  mapTracks,
  type Part,
  type RoutedProgram,
  someLeaf,
  type Track,
  type Tuning,
} from './routed-program.js';

const negated = (swept: Swept): Swept => mapSwept(swept, (value) => 0 - value);

function conjugated(envelope: Envelope<Swept>): Envelope<Swept> {
  if (envelope.shape === 'gaussian') return { shape: 'gaussian', drag: negated(envelope.drag ?? 0) };
  return envelope.shape === 'samples' ? { ...envelope, q: envelope.q?.map((sample) => 0 - sample) } : envelope;
}

export function downconverterOf({ route }: Track): number | undefined {
  return (route.output ?? route.inputs[0]).downconverterFrequency;
}

/** The port gets the downconverter's frequency less the module's, which also reverses every phase. */
function mirror(track: Track): Track {
  const downconverter = downconverterOf(track);
  if (downconverter === undefined) return track;
  const below = (frequency: Swept): Swept => {
    if (highest(frequency) <= downconverter) return minus(downconverter, frequency);
    throw new DoesNotFit(
      track.name,
      'frequency',
      `${highest(frequency)} Hz`,
      `downconverter_freq, ${downconverter} Hz`,
    );
  };
  const mirrored = mapTrack(track, (leaf): Leaf => {
    if (leaf.kind === 'pulse') return { ...leaf, phase: negated(leaf.phase), envelope: conjugated(leaf.envelope) };
    if (leaf.kind === 'offset') return { ...leaf, q: negated(leaf.q) };
    if (leaf.kind === 'shift-phase') return { ...leaf, phase: negated(leaf.phase) };
    if (leaf.kind === 'set-frequency') return { ...leaf, frequency: below(leaf.frequency) };
    return leaf.kind === 'acquire' && leaf.rotation ? { ...leaf, rotation: negated(leaf.rotation) } : leaf;
  });
  const parts = mirrored.parts.map((part) => ({
    ...part,
    frequency: part.frequency === undefined ? undefined : below(part.frequency),
  }));
  return { ...mirrored, parts };
}

/** Markers and trigger counts have no carrier. */
function needsCarrier({ parts }: Track): boolean {
  const isCarried = (leaf: Leaf): boolean =>
    leaf.kind === 'pulse' || leaf.kind === 'offset' || (leaf.kind === 'acquire' && leaf.protocol !== 'trigger-count');
  return parts.some(({ events }) => someLeaf(events, isCarried));
}

function clockValues({ parts }: Track): Swept[] {
  return parts.map(({ frequency }) => frequency).filter((frequency) => frequency !== undefined);
}

function tuningOf(track: Track): Tuning {
  const { module, output, inputs, oscillator, options, clock } = track.route;
  const [first, ...others] = clockValues(track);
  const retunes = typeof first !== 'number' || others.some((other) => other !== first) || has(track, 'set-frequency');
  if (isRf(module)) {
    if (oscillator)
      throw new InputError(`${track.name} has two LOs: that of ${moduleName(module)}, and ${oscillator.name}`);
    return { oscillator: `the LO of ${moduleName(module)} output ${output?.index ?? 0}`, range: LO_RANGE, retunes };
  }
  if (!oscillator) {
    // With an IF of 0 the carrier is made by something that the hardware file does not describe.
    const carrier = options.intermediateFrequency === 0 && clock !== BASEBAND_CLOCK ? lowest(first) : 0;
    return { oscillator: track.name, range: [carrier, carrier], retunes };
  }
  const external = { oscillator: oscillator.name, range: [0, Number.POSITIVE_INFINITY] as const, retunes };
  return (output ?? inputs[0]).mixLo
    ? external
    : { ...external, fixedIntermediate: options.intermediateFrequency ?? 0 };
}

/** As in Quantify, an IF of 0 turns the NCO off, which leaves the signal √2 larger. */
function isMeantUnmodulated({ route, tuning }: Track): boolean {
  return (tuning?.fixedIntermediate ?? route.options.intermediateFrequency) === 0 || route.clock === BASEBAND_CLOCK;
}

function needsNco(track: Track, tracks: readonly Track[]): boolean {
  const { tuning, route } = track;
  if (has(track, 'shift-phase')) return true;
  if (!tuning || tuning.fixedIntermediate !== undefined) return false;
  const [frequency] = clockValues(track);
  const onSameLo = tracks.filter((other) => other.tuning?.oscillator === tuning.oscillator);
  const isOffLo = (other: Track): boolean =>
    other.tuning?.retunes ||
    clockValues(other)[0] !== frequency ||
    (other.route.options.loFrequency ?? frequency) !== frequency ||
    (other.route !== route && !isMeantUnmodulated(other));
  return onSameLo.some(isOffLo);
}

function modulate(track: Track, tracks: readonly Track[]): Track {
  if (!track.tuning) return track;
  if (!isMeantUnmodulated(track)) return { ...track, isModulated: true };
  if (!needsNco(track, tracks)) return track;
  // An amplitude must mean the same voltage in every program.
  return mapTrack({ ...track, isModulated: true }, (leaf): Leaf => {
    if (leaf.kind === 'pulse') return { ...leaf, amplitude: times(leaf.amplitude, Math.SQRT2) };
    return leaf.kind === 'offset' ? { ...leaf, i: times(leaf.i, Math.SQRT2), q: times(leaf.q, Math.SQRT2) } : leaf;
  });
}

function isRetunedFirst({ events }: Part): boolean {
  const retune = events.find((event) => event.kind === 'set-frequency');
  return retune !== undefined && events.every((event) => lowest(minus(event.start, retune.start)) >= 0);
}

function markRetunes(track: Track): Track {
  const isAlwaysHeard = (leaf: Leaf): boolean =>
    leaf.kind === 'offset' || (leaf.kind === 'acquire' && leaf.protocol === 'trace');
  if (!track.tuning?.retunes || track.sharesClock) return track;
  if (track.parts.some(({ events }) => someLeaf(events, isAlwaysHeard))) return track;
  return { ...track, parts: track.parts.map((part) => ({ ...part, isRetunedFirst: isRetunedFirst(part) })) };
}

export function assignOscillators(routed: RoutedProgram): RoutedProgram {
  const tuned = mapTracks(routed, (given) => {
    if (!needsCarrier(given)) return mapTrack(given, (leaf) => (isClockOperation(leaf) ? [] : leaf));
    const track = mirror(given);
    return { ...track, tuning: tuningOf(track) };
  });
  const { tracks } = tuned;
  return mapTracks(tuned, (track) => {
    const { clock } = track.route;
    const isShared = (other: Track): boolean => other !== track && !!other.tuning && other.route.clock === clock;
    const sharesClock = clock !== BASEBAND_CLOCK && tracks.some(isShared);
    return markRetunes(modulate({ ...track, sharesClock }, tracks));
  });
}
