// Which columns hold the signal.
import { InputError } from '../../common/errors.js';
import type { TraceShape } from '../trace.js';
import {
  countDistinct,
  FEWEST_POINTS,
  type Field,
  fieldNamed,
  findNamed,
  hasNumbers,
  isStepped,
  labelOf,
  listOf,
  narrow,
  varies,
  withUnit,
} from './field.js';
import {
  axisRank,
  isAside,
  isCounter,
  isQubitName,
  isSetting,
  namedAxis,
  parameterOf,
  type Role,
  roleOf,
} from './headings.js';
import { hasRole } from './signal-values.js';
import { isRowNumbering } from './sweep-column.js';
import { findUnit } from './units.js';
import { type SignalChoice, unnamedPair } from './unnamed-pair.js';

function onlyOne(fields: readonly Field[], what: string): Field | undefined {
  if (fields.length > 1) throw new InputError(`${what} could be any of ${listOf(fields)}: choose with --signal`);
  return fields[0];
}

/** I/Q in any form if it is there, and otherwise the one plain signal. */
function findSignal(fields: readonly Field[], others: readonly Field[]): Field[] {
  const withRole = (role: Role) => fields.filter(hasRole(role));
  const unknown = fields.filter(
    ({ heading, side }) => !roleOf(heading) && (side || !(namedAxis(heading) || isCounter(heading))),
  );
  const complex = onlyOne(
    fields.filter(({ imaginary }) => imaginary),
    'the signal',
  );
  if (complex) return [complex];
  if (withRole('i').length > 0 && withRole('q').length > 0) {
    // `I` is taken before `I_rotated`.
    const plainest = (role: Role) => narrow(withRole(role), ({ heading }) => heading.words.length === 1);
    return [onlyOne(plainest('i'), 'I'), onlyOne(plainest('q'), 'Q')] as Field[];
  }
  const half = others.find((field) => !hasNumbers(field) && (hasRole('i')(field) || hasRole('q')(field)));
  if (half && fields.some((field) => hasRole('i')(field) || hasRole('q')(field))) {
    throw new InputError(`${labelOf(half)} holds no numbers: to fit the other quadrature alone, name it with --signal`);
  }
  const phase = onlyOne(withRole('phase'), 'the phase');
  const plain = phase
    ? [withRole('magnitude'), withRole('signal'), unknown]
    : [withRole('signal'), withRole('magnitude')];
  const single = onlyOne(plain.find(({ length }) => length > 0) ?? [...withRole('i'), ...withRole('q')], 'the signal');
  if (single) return phase ? [single, phase] : [single];
  if (phase) return [phase];
  // What is left may be the share of shots that were read as state 1.
  const last = onlyOne(
    unknown.length > 0 ? unknown : fields.filter(({ heading }) => axisRank(heading, 'state') > 0),
    'the signal',
  );
  if (last) return [last];
  const faulty = others.find(({ fault }) => fault);
  throw new InputError(faulty ? `${labelOf(faulty)}, ${faulty.fault}` : 'no column holds a signal');
}

const UNTELLING_NAME = /^(|(y|ch|col|column)[ _]?\d|y\d+:.*|formatted data)$/i;

/** A setting, such as a power in dBm, may have a name or a unit that a signal could have. */
function isHeld(field: Field): boolean {
  const { heading, side, values } = field;
  if (side) return side !== 'measured';
  return (
    isStepped(field) ||
    (isQubitName(heading) && values.every(Number.isInteger)) ||
    (isSetting(heading) && countDistinct(field) * FEWEST_POINTS <= values.length)
  );
}

/** Of several S-parameters, the transmission, unless the analyser only filled its columns in. */
function oneParameter(fields: readonly Field[]): SignalChoice {
  const all = new Set(fields.flatMap(({ heading }) => parameterOf(heading) ?? []));
  const measured = new Set(fields.filter(varies).map(({ heading }) => parameterOf(heading)));
  const choices = [...all].filter((name) => measured.has(name));
  if (all.size < 2 || choices.length === 0) return { signal: fields, warnings: [] };
  const chosen = choices.length === 1 ? choices[0] : ['s21', 's12'].find((name) => measured.has(name));
  if (!chosen)
    throw new InputError(`the signal could be any of ${choices.join(', ').toUpperCase()}: choose with --signal`);
  const warnings =
    chosen !== 's21' && all.has('s21') ? [`S21 holds no measurement, so ${chosen.toUpperCase()} was fitted`] : [];
  return { signal: fields.filter(({ heading }) => parameterOf(heading) === chosen), warnings };
}

/** An analyser may save a group delay beside the magnitude. */
const isLevel = ({ heading }: Field): boolean => heading.unit?.base !== 's' && heading.unit?.base !== 'Hz';

function findChoice(others: readonly Field[], shape: TraceShape): SignalChoice {
  const { signal: fields, warnings } = oneParameter(others);
  const numeric = fields.filter(
    (field) => hasNumbers(field) && !isAside(field.heading) && field.side !== 'swept' && field.side !== 'index',
  );
  const isLive = (field: Field) =>
    varies(field) || (roleOf(field.heading) !== undefined && !UNTELLING_NAME.test(field.name));
  const open = narrow(numeric, (field) => !isHeld(field), isLive, isLevel).filter((field) => !isRowNumbering(field));
  const isUntelling = ({ name, heading, imaginary }: Field) =>
    UNTELLING_NAME.test(name) &&
    !imaginary &&
    (heading.unit?.base ?? 'V') === 'V' &&
    (!name.includes(':') || !roleOf(heading));
  const named = open.filter(
    ({ heading, side }) => side || roleOf(heading) || !(namedAxis(heading) || isCounter(heading)),
  );
  if (named.length === 2 && named.every(isUntelling)) return unnamedPair(named, shape);
  const signal = findSignal(open, fields);
  const isOpenPair = shape.isTransmission && signal.length === 2 && signal.every(({ isAssumed }) => isAssumed);
  return isOpenPair ? unnamedPair(signal, shape) : { signal, warnings };
}

/** A name, a place, either with a unit after a colon, or a word such as `S12` that the signal's columns share. */
export function chooseSignal(others: readonly Field[], shape: TraceShape, wanted?: readonly string[]): SignalChoice {
  if (!wanted) return findChoice(others, shape);
  if (wanted.length < 1 || wanted.length > 2) throw new InputError('a signal is one column or two');
  const word = wanted.join().trim().toLowerCase().replace('_', ' ');
  const sharing = others.filter(({ heading }) => ` ${heading.words.join(' ')} `.includes(` ${word} `));
  const isParameter = /^s\d+ ?\d+$/.test(word);
  if (sharing.length > 0 && (isParameter || !findNamed(others, wanted[0]))) return findChoice(sharing, shape);
  const signal = wanted.map((text) => {
    const [, name, unit = ''] = /^(.*):(.*)$/.exec(text) ?? [];
    return findNamed(others, text) || !findUnit(unit)
      ? fieldNamed(others, text)
      : withUnit(fieldNamed(others, name), unit);
  });
  return { signal, warnings: [] };
}
