import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readTrace, traceKind } from '../../src/api/fitting.js';
import { linspace } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { scratchFolder } from '../support/shared.js';
import { expectValues } from './expect-values.js';

const { PI, cos, exp, sin } = Math;
const folder = scratchFolder();

/** The last cell of each row is the signal, which gets noise. */
async function fitTable(kind, header, rows, variant) {
  const [random, file] = [new Random(header), join(folder, `${kind}.csv`)];
  writeFileSync(
    file,
    [header, ...rows.map((row) => row.with(-1, row.at(-1) + 0.015 * random.normal()).join())].join('\n'),
  );
  return traceKind(kind).fit((await readTrace(file, kind)).trace, variant);
}

test.each([0, 12, -10])(
  'Rabi against length, with edges worth %p ns, gives the length that turns by π',
  async (edges) => {
    const rows = linspace(16, 400, 80).map((length) => [
      length,
      0.5 - 0.5 * exp(-length / 600) * cos((PI * (length + edges)) / 60),
    ]);
    const fit = await fitTable('rabi', 'length_ns,population', rows);
    expectValues(fit, { piLength: (60 - edges) * 1e-9, rabiFrequency: 1 / 120e-9 });
  },
);

const dragRows = (counts, bestOf) =>
  counts.flatMap((count) =>
    linspace(-4, 4, 41).map((beta) => [beta, count, 0.9 * sin(0.2 * count * (beta - bestOf(count))) ** 2]),
  );

test.each([
  [[1, 3, 5], 'minimum'],
  [[5, 7, 9], 'minimum'],
  [[2, 4, 6], 'extremum'],
])('DRAG from %j repetitions is the %s that they share', async (counts, variant) => {
  expectValues(
    await fitTable(
      'drag',
      'beta,repetitions,population',
      dragRows(counts, () => 1.2),
      variant,
    ),
    { drag: 1.2 },
  );
});

test('DRAG curves that share no minimum, or several, are refused', async () => {
  const checkOf = async (rows) => (await fitTable('drag', 'beta,repetitions,population', rows, 'minimum')).check;
  expect(await checkOf(dragRows([1, 2], (count) => 2 * count - 3))).toBe('window');
  expect(await checkOf(dragRows([5, 10], () => 0.4))).toBe('rival');
});
