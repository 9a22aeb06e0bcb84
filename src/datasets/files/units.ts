export interface Unit {
  readonly base: 'Hz' | 's' | 'V' | 'W' | 'rad' | 'dB' | 'ratio';
  readonly scale: number;
}

/** Case is ignored, so `m` is mega before hertz and milli elsewhere. */
const SMALL: Record<string, number> = {
  '': 1,
  m: 1e-3,
  milli: 1e-3,
  u: 1e-6,
  μ: 1e-6,
  âμ: 1e-6,
  mu: 1e-6,
  micro: 1e-6,
  n: 1e-9,
  nano: 1e-9,
  p: 1e-12,
  pico: 1e-12,
};
const LARGE: Record<string, number> = { '': 1, k: 1e3, kilo: 1e3, m: 1e6, mega: 1e6, g: 1e9, giga: 1e9 };

const FAMILIES: readonly [Unit['base'], readonly string[], Record<string, number>][] = [
  ['Hz', ['hz', 'hertz'], LARGE],
  ['s', ['s', 'sec', 'secs', 'second', 'seconds'], SMALL],
  ['V', ['v', 'volt', 'volts'], SMALL],
  ['W', ['w'], SMALL],
  ['rad', ['rad', 'rads', 'radian', 'radians'], { '': 1, m: 1e-3 }],
  ['rad', ['deg', 'degs', 'degree', 'degrees', '°', 'â°'], { '': Math.PI / 180 }],
  ['dB', ['db', 'dbm', 'dbv', 'dbfs'], { '': 1 }],
  ['ratio', ['%', 'percent'], { '': 0.01 }],
  ['ratio', ['ratio'], { '': 1 }],
];

const UNITS = new Map<string, Unit>(
  FAMILIES.flatMap(([base, names, prefixes]) =>
    names.flatMap((name) =>
      Object.entries(prefixes).map(([prefix, scale]) => [prefix + name, { base, scale }] as const),
    ),
  ),
);

/** In any letter case, and as TeX writes it. */
export function findUnit(text: string): Unit | undefined {
  return UNITS.get(
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[\s$\\{}.]/g, ''),
  );
}

/** What people write for "no unit". */
export const isUnitless = (text: string): boolean =>
  /^(|-+|1|#|a\.? ?u\.?|arb.*|none|n\/a|unnamed.*)$/i.test(text.trim());
