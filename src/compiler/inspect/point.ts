import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import type { Line } from '../../operations/operation.js';
import { actionsIn, type Program, pointCount, type Segment } from '../program.js';

/** One point of a schedule, to look at. */
export interface PointChoice {
  /** A name, or a number from 0. By default, the first section that plays anything. */
  readonly section?: string | number;
  /** Counted from 0 through the whole sweep, the last axis fastest. 0 by default. */
  readonly point?: number;
}

export interface ChosenPoint {
  readonly index: number;
  readonly segment: Segment;
  readonly point: number;
  /** Such as `section "sweep", point 3 of 0…10`; empty when there was nothing to choose. */
  readonly caption: string;
}

export function choosePoint({ segments }: Program, { section, point = 0 }: PointChoice): ChosenPoint {
  const names = segments.map(({ name }, index) => name ?? `${index}`);
  const firstPlaying = Math.max(
    0,
    segments.findIndex(({ events }) => events.length > 0),
  );
  const index = typeof section === 'string' ? names.indexOf(section) : (section ?? firstPlaying);
  if (!(index in segments)) throw new InputError(unknownName('section', `${section}`, names));
  const segment = segments[index];
  const last = pointCount(segment) - 1;
  if (!Number.isInteger(point) || point < 0 || point > last) {
    throw new InputError(`the section has the points 0 to ${last}, and no point ${point}`);
  }
  const caption = [segments.length > 1 && `section ${names[index]}`, last > 0 && `point ${point} of 0…${last}`];
  return { index, segment, point, caption: caption.filter(Boolean).join(', ') };
}

export const isOnLine = (action: object, { port, clock }: Line): boolean =>
  'port' in action && action.port === port && 'clock' in action && action.clock === clock;

/** The lines that a segment uses, in order of first use. */
export function linesOf({ events }: Segment): Line[] {
  const lines = actionsIn(events).flatMap((action) =>
    'port' in action && 'clock' in action ? [{ port: action.port, clock: action.clock }] : [],
  );
  return [...new Map(lines.map((line) => [JSON.stringify(line), line])).values()];
}
