import { z } from 'zod';
import { InputError } from './errors.js';

const UNIT_SECONDS: Readonly<Record<string, number>> = { ms: 1e-3, s: 1, m: 60, min: 60, h: 3600, d: 86400, w: 604800 };
const DURATION = /^(\d+(?:\.\d+)?) ?(ms|s|min|m|h|d|w)$/;
const EXPECTED = 'expected a duration such as 90s, 15m, 6h or 2d';

/** Seconds, or a number with a unit. */
export const durationSchema = z.union([z.number().min(0), z.string().regex(DURATION, EXPECTED)], EXPECTED);

export function secondsOf(duration: number | string): number {
  if (typeof duration === 'number') return duration;
  const match = DURATION.exec(duration.trim());
  if (!match) throw new InputError(`${JSON.stringify(duration)}: ${EXPECTED}`);
  return Number(match[1]) * UNIT_SECONDS[match[2]];
}
