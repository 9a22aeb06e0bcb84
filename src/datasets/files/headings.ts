// What a column's name says about it.
import type { Axis } from '../trace.js';
import { findUnit, isUnitless, type Unit } from './units.js';

export type Role = 'i' | 'q' | 'magnitude' | 'phase' | 'signal';

export interface Heading {
  readonly words: readonly string[];
  /** The words, and what is left of each without the likes of `avg` and `pts`. */
  readonly stems: readonly string[];
  readonly unit?: Unit;
  /** What stood in a unit's place and is none that is known. */
  readonly strangeUnit?: string;
}

const wordsOf = (list: string): readonly string[] => list.split(' ');

const AXIS_WORDS: Record<Axis, readonly string[]> = {
  frequency: wordsOf('frequency frequencies freq freqs f detuning'),
  delay: wordsOf('delay delays tau τ wait idle time times t duration durations'),
  amplitude: wordsOf('amplitude amplitudes amp amps ampl gain drive'),
  repetitions: wordsOf('repetitions repetition repeats reps pulses flips gates n'),
  drag: wordsOf('drag motzoi beta β alpha lambda coefficient'),
  state: wordsOf('prepared prep state states label labels'),
  depth: wordsOf('depth depths cliffords clifford length lengths m'),
  duration: wordsOf('duration durations length lengths len lens width plateau time times t tau'),
};

/** The first role with a word in a name is the column's, so `signal_i` is I. */
const ROLE_WORDS: Record<Role, readonly string[]> = {
  i: wordsOf('i re real inphase'),
  q: wordsOf('q im imag imaginary quadrature quad'),
  phase: wordsOf('phase phases angle angles ang arg phi φ theta pha'),
  magnitude: wordsOf('magnitude magnitudes magn mag mags abs amplitude amp amps ampl modulus logmag linmag'),
  signal: wordsOf(
    'signal population pop probability prob probs p1 pe survival s21 s11 s12 s22 iq transmission response voltage y value data msr',
  ),
};

/** Columns that hold neither a sweep nor a signal, whatever else their names say. */
const ASIDE_WORDS = wordsOf(
  'err error errors std stdev stddev stderr sem sigma uncertainty var variance fit fitted residual residuals timestamp date',
);
const COUNTER_WORDS = wordsOf(
  'index idx row id no shot shots seed run repeat rep repetition sequence seq iteration trial sample point seeds sequences',
);
const REPEAT_WORDS = wordsOf('run runs repeat repeats rep reps repetition iteration trial');
/** What is held still during one trace, and stepped between traces. */
const SETTING_WORDS = wordsOf(
  'power powers pow pwr attenuation attenuations atten att bias biases flux current temperature temp field gain gains',
);
const BARE_SWEEP = /^(x ?(pts|points|vals|values|data|axis|list)?|sweep ?(pts|points|values|axis)?|stimulus)$/;

/** Programs run words together, as in `avgi`, `fpts`, `idata` and `freq1`. */
const AFFIXES =
  /^(?:avg|mean)(?=[iq]\d*$)|(?<=.)(?:pts|points|vals|values|list|data|array|arr|vec|avg)$|(?<=[a-z]{3})(?<!^avg|^mean)q?\d+$/g;

function stemsOf(words: readonly string[]): string[] {
  const isPlural = words.length === 1 && /^[iq]s$/.test(words[0]);
  return [...words, ...words.map((word) => (isPlural ? word[0] : word.replace(AFFIXES, '')))];
}

export function readHeading(name: string, unitText = ''): Heading {
  // Rohde & Schwarz's `ang:Trc1_S21` is in degrees.
  const heading = wordsAndUnit(name, /^ang(:|[A-Z])/.test(name) ? 'deg' : unitText);
  return { ...heading, stems: stemsOf(heading.words) };
}

function wordsAndUnit(name: string, unitText: string): Omit<Heading, 'stems'> {
  const text = name
    .normalize('NFKC')
    .slice(0, 200)
    .replace(/unnamed:.*/i, '')
    // QICK's own name for a mean quadrature. A bare `dI` is an error bar.
    .replace(/avg_?d(?=[iq](?![a-z]))/i, 'avg')
    .replace(/in[- _]phase/i, 'inphase');
  const bracket = /[([{]\s*(?:in )?([^([{]*?)\s*[)\]}]\s*$/.exec(text);
  const stated = isUnitless(unitText) ? (bracket?.[1] ?? '') : unitText;
  const unit = findUnit(stated);
  const words = (unit && bracket ? text.slice(0, bracket.index) : text)
    .replace(/(?<=[a-z]{2})(?=[A-Z])|(?<=^f)(?=[kMG]?Hz$)|(?<=^[sS][1-9]{2})(?=[a-zA-Z])/g, ' ')
    .toLowerCase()
    .split(/[^\p{L}\p{N}%°]+/u)
    .filter((word) => word !== '');
  if (unit) return { words, unit };
  const suffix = words.findLast((word) => findUnit(word));
  // A mark that is not text is what a lost µ leaves, and the `s` after it must not pass for seconds.
  if (suffix && !/[?\uFFFD]s/.test(text))
    return { words: words.filter((word) => word !== suffix), unit: findUnit(suffix) };
  return { words, strangeUnit: isUnitless(stated) ? suffix && `?${suffix}` : stated };
}

const hasAny = ({ stems }: Heading, list: readonly string[]) => stems.some((word) => list.includes(word));
const hasWord = ({ words }: Heading, list: readonly string[]) => words.some((word) => list.includes(word));

export const isAside = (heading: Heading): boolean => hasWord(heading, ASIDE_WORDS);
export const isCounter = (heading: Heading): boolean => hasWord(heading, COUNTER_WORDS);
export const isRepeat = (heading: Heading): boolean => hasAny(heading, REPEAT_WORDS) && heading.words.length <= 2;
export const isSetting = (heading: Heading): boolean => hasAny(heading, SETTING_WORDS) && !isAside(heading);
/** A name such as `xpts`, which says that a column was swept and not what it is. */
export const isBareSweep = ({ words }: Heading): boolean => BARE_SWEEP.test(words.join(' '));
export const isQubitName = ({ words }: Heading): boolean =>
  /^(qubits?|targets?|resonators?)( (names?|ids?|index|number|labels?))?$/.test(words.join(' '));

/** Such as `s21`, if the name has one. */
export const parameterOf = ({ words }: Heading): string | undefined => words.find((word) => /^s[1-9]{2}$/.test(word));

/** How well a name fits an axis: 0 if not at all, and more for the words that are listed first. */
export function axisRank(heading: Heading, axis: Axis): number {
  const place = AXIS_WORDS[axis].findIndex((word) => heading.stems.includes(word));
  if (place < 0 || isAside(heading)) return 0;
  // Quantum Machines keep `full_freq` beside a detuning, and `full_amp` beside a factor.
  const isAbsolute = hasAny(heading, ['full', 'absolute', 'abs', 'rf']) && heading.words.length > 1;
  return (hasAny(heading, ['drive', 'pulse', 'prepared']) ? 200 : 100) + (isAbsolute ? 50 : 0) - place;
}

/** A pulse's duration has no word of its own that could not name something else. */
export function namedAxis(heading: Heading): Axis | undefined {
  return (Object.keys(AXIS_WORDS) as Axis[]).find((axis) => axis !== 'duration' && axisRank(heading, axis) > 0);
}

export function roleOf(heading: Heading): Role | undefined {
  if (isAside(heading)) return undefined;
  if (heading.unit?.base === 'rad') return 'phase';
  const role = (Object.keys(ROLE_WORDS) as Role[]).find((name) => hasAny(heading, ROLE_WORDS[name]));
  return heading.unit?.base === 'dB' ? 'magnitude' : role;
}

/** Whether a cell reads like the name of a column of a trace. */
export function isKnownHeading(name: string): boolean {
  const heading = readHeading(name);
  return (
    heading.words.length <= 4 &&
    (namedAxis(heading) !== undefined || roleOf(heading) !== undefined || heading.words[0] === 'stimulus')
  );
}
