import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { readTrace, readTraces } from '../../src/api/fitting.js';
import { range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

const path = join(scratchFolder(), 'table');
const RESONATOR = 'resonator-spectroscopy';
const random = new Random('tables');

const f = range(201).map((k) => 6.497e9 + 3e4 * k);
const widths = f.map((frequency) => (frequency - 6.5e9) / 3e5);
const i = widths.map((u) => 0.05 * (0.7 / (1 + u * u) - 1) + 2e-4 * random.normal());
const q = widths.map((u) => (-0.05 * 0.7 * u) / (1 + u * u) + 2e-4 * random.normal());
const size = i.map((real, k) => Math.hypot(real, q[k]));
const level = size.map((value) => 20 * Math.log10(value));
const radians = i.map((real, k) => Math.atan2(q[k], real));
const degrees = radians.map((angle) => (angle * 180) / Math.PI);
const all = (value) => f.map(() => value);
const rows = (separator, ...columns) =>
  columns[0].map((_, k) => columns.map((column) => column[k]).join(separator)).join('\n');
const close = (values) => values.map((value) => expect.closeTo(value, 9));

function saved(content) {
  writeFileSync(path, content);
  return path;
}

const keysight = (channel, header, ...columns) =>
  `BEGIN CH${channel}_DATA\n${header}\n${rows(',', f, ...columns)}\nEND\n\n`;
const COPPER = '! COPPER MOUNTAIN TECHNOLOGIES, S5085, 1234, 21.1\n! Date: 01.02.2030 10:11:12\n! Stimulus(Hz), ';

test.each([
  ['R&S in dB', `# Version 1.00\n#\nfreq[Hz];db:Trc1_S21;ang:Trc1_S21;\n${rows(';', f, level, degrees, all(''))}`],
  ['older R&S', `freq;magTrc1_S11;angTrc1_S11;reTrc2_S21;imTrc2_S21;\n${rows(';', f, size, radians, i, q)}`],
  [
    'Keysight PNA',
    `!CSV A.01.01\n!Keysight Technologies,N5232A,MY1,A.10\n\n${keysight(1, 'Freq(Hz),S11(DB),S11(DEG),S21(DB),S21(DEG)', i, q, level, degrees)}`,
  ],
  ['Keysight PNA as displayed', keysight(1, 'Freq(Hz),S21 Log Mag(dB),S21 Phase(°)', level, degrees)],
  ['Copper Mountain', `${COPPER}S21(dB), S21(°), S21(s)\n${rows(', ', f, level, all(0), degrees, all(0), q, all(0))}`],
  [
    'Anritsu',
    `!MS46122B\nPNT,FREQ1.GHZ,LOGMAG1,PHASE2\n${rows(
      ',',
      range(201),
      f.map((x) => x / 1e9),
      level,
      degrees,
    )}`,
  ],
  ['a header in words', `# frequency, I and Q\n${rows('\t', f, i, q)}`],
  ['a header that ends with its sweep', `# I and Q vs frequency\n${rows('\t', f, i, q)}`],
  ['a power that is held', `power_dbm,freq,mag_db,phase\n${rows(',', all(-30), f, level, degrees)}`],
])('a table of %s gives the trace, with nothing assumed', async (_, content) => {
  expect(await readTrace(saved(content), RESONATOR)).toMatchObject({ trace: { i: close(i), q: close(q) }, notes: [] });
});

test.each([
  [
    `"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n${rows(', ', f, level, degrees)}`,
    /in dB and a phase in deg/,
  ],
  [rows(',', f, level, radians), /in dB and a phase in rad/],
  [rows(',', f, size, degrees), /a magnitude and a phase in deg/],
  [`# freq, S21\n${rows(' ', f, i, q)}`, /2 names for 3 columns.*second name was taken to cover two/],
  [`# freq i q\n${rows(' ', f, i, q, size, radians)}`, /3 names for 5 columns.*from the left/],
  [`freq,i,q\n${rows(',', f, i, q, size)}`, /3 names for 4 columns.*from the left/],
  [`freq i q\n${rows(' ', range(201), f, i, q)}`, /first column was taken to number the rows/],
  [`i q\n${rows(' ', f, i, q)}`, /first column was taken to be the sweep/],
  [`index,freq,i,q\n${rows(',', f, i, q)}`, /4 names for 3 columns.*first name was passed over/],
])('a table that leaves something open gives the trace, and says what was assumed (%#)', async (content, warning) => {
  const { trace, notes } = await readTrace(saved(content), RESONATOR);
  expect([trace, notes]).toMatchObject([{ x: f, i: close(i), q: close(q) }, [expect.stringMatching(warning)]]);
});

test('the units of a signal can be given with its columns', async () => {
  const { trace } = await readTrace(saved(rows(',', f, degrees, level)), RESONATOR, { signal: ['3:dB', '2:deg'] });
  expect(trace).toEqual({ x: f, i: close(i), q: close(q) });
});

test.each([
  `${COPPER}S21(dB)\n${rows(', ', f, level, all(0))}`,
  `Frequency, Formatted Data, Formatted Data\n${rows(', ', f, level, all(0))}`,
  `freq,mag,phase\n${rows(',', f, size, all(0))}`,
])('a column of zeros leaves a magnitude alone (%#)', async (content) => {
  expect((await readTrace(saved(content), RESONATOR)).trace).toEqual({ x: f, i: close(size), isMagnitude: true });
});

describe('several traces', () => {
  const twice = (values) => values.map((value) => 2 * value);
  const moved = (shift) => f.map((frequency) => frequency + shift);
  const long = (header, first, second, shift = 0) =>
    `${header}\n${rows(',', all(first), f, i, q)}\n${rows(',', all(second), moved(shift), twice(i), twice(q))}`;
  const turns = f.map((x, k) => `${x},-30,${i[k]},${q[k]}\n${x},-20.5,${2 * i[k]},${2 * q[k]}`).join('\n');

  test.each([
    [long('qubit,freq,i,q', 'D1', 'D2', 2e8), ['D1', 'D2'], 'd2'],
    [long('qubit,freq,i,q', 0, 1), ['qubit=0', 'qubit=1'], 'q1'],
    [long('Power (dBm),freq,i,q', -40, -30), ['Power=-40', 'Power=-30'], 'power=-30.0'],
    [long('bias,freq,i,q', 0.1, 0.1 + 0.2, 1.234e6), ['bias=0.1', 'bias=0.3'], 'bias=0.3'],
    [`${long('qubit,freq,i,q', 'a', 'b')}\nTotal,1,2,3`, ['a', 'b'], 'b'],
    [`freq,I run 1,Q run 1,I run 2,Q run 2\n${rows(',', f, i, q, twice(i), twice(q))}`, ['run 1', 'run 2'], 'run 2'],
    [long('', -40, -30), ['column1=-40', 'column1=-30'], '-30'],
    [`freq,vna_power_dbm,i,q\n${turns}`, ['vna_power_dbm=-30', 'vna_power_dbm=-20.5'], 'power=-20.5'],
    [`freq,q0_I,q0_Q,q1_I,q1_Q\n${rows(',', f, i, q, twice(i), twice(q))}`, ['q0', 'q1'], 'q1'],
    [
      [1, 2]
        .map((n) => keysight(n, 'Freq(Hz),S21(REAL),S21(IMAG)', ...[i, q].map(n > 1 ? twice : (own) => own)))
        .join(''),
      ['CH1', 'CH2'],
      'CH2',
    ],
  ])('are each named, and one is selected (%#)', async (content, names, select) => {
    const { traces } = await readTraces(saved(content), RESONATOR);
    expect(traces).toMatchObject([
      { name: names[0], trace: { i, q } },
      { name: names[1], trace: { i: twice(i) } },
    ]);
    for (const wanted of [select, names[1]])
      expect((await readTrace(path, RESONATOR, { select: wanted })).trace).toEqual(traces[1].trace);
  });

  test('are not made of the segments of one sweep, or of an outcome beside single shots', async () => {
    expect((await readTrace(saved(long('power,freq,i,q', -40, -30, 1e7)), RESONATOR)).trace.x).toHaveLength(402);
    const shots = range(400).map(
      (k) => `${k % 10}e-6,${random.normal()},${random.normal()},${Number(random.normal() > 0)}`,
    );
    expect((await readTrace(saved(`delay_s,i,q,outcome\n${shots.join('\n')}`), 't1')).trace.x).toHaveLength(400);
  });

  test('give exit status 3 if one is refused, and warn of rows and traces that were left out', async () => {
    const noise = () => f.map(() => 1e-3 * random.normal());
    const qubits = [
      rows(',', all('a'), f, i.with(3, ''), q),
      rows(',', all('b'), f, noise(), noise()),
      rows(',', all('c'), f, all(''), all('')),
    ];
    expect(
      await tuneupJson(['fit', RESONATOR, saved(`qubit,freq,i,q\n${qubits.join('\n')}`)], { exitCode: 3 }),
    ).toMatchObject({
      status: 'refused',
      warnings: [expect.stringMatching(/^left out c: /)],
      fits: [
        { fit: 'a', status: 'accepted', warnings: ['left out 1 of 201 rows, which lack a number'] },
        { fit: 'b', status: 'refused', values: {} },
      ],
    });
  });

  test('that are repeats are also fitted as one, which gives the result', async () => {
    const times = range(30).map((k) => 4e-6 * k);
    const decay = (run) => times.map((t) => `${run},${t},${Math.exp(-t / 3e-5) + 0.01 * random.normal()}`);
    const result = await tuneupJson(['fit', 't1', saved(`repeat,delay_s,signal\n${[0, 1].flatMap(decay).join('\n')}`)]);
    expect(result).toMatchObject({ points: 60, values: { t1: { value: expect.closeTo(3e-5, 5.5) } } });
    expect(result.fits).toMatchObject([{ fit: 'repeat=0', points: 30 }, { fit: 'repeat=1' }]);
  });
});
