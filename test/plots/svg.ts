import { expect } from '@jest/globals';

export const textsOf = (svg: string) => [...svg.matchAll(/<text[^>]*>([^<]+)</g)].map(([, words]) => words);

/** Everything has a place on the page, and there are no tags but ours. */
export function expectSound(svg: string) {
  expect(svg.replace(/base64,[\w+/=]*/g, '')).not.toMatch(/NaN|Infinity|undefined/);
  expect(
    svg.replace(/<\/?(svg|title|rect|text|line|polyline|g|circle|path|image)( [\w-]+="[^"<]*")*>|&#\d+;|\n/g, ''),
  ).not.toMatch(/[<>&"\p{Cc}\p{Cs}\uFFFE\uFFFF]/u);
  const width = Number(svg.match(/width="(\d+)"/)?.[1]);
  const xs = [...svg.matchAll(/ x[12]?="([^"]+)"/g)].map(([, value]) => Number(value));
  expect(xs.filter((value) => !(value >= 0 && value <= width))).toEqual([]);
}
