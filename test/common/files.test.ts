import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { z } from 'zod';
import { parseJson, readJson, writeJson } from '../../src/common/json-file.js';
import { unknownName } from '../../src/common/suggest.js';
import { decodeText, readText } from '../../src/common/text-file.js';
import { formatMeasured } from '../../src/common/units.js';
import { validate } from '../../src/common/validate.js';
import { scratchFolder } from '../support/shared.js';

const folder = scratchFolder();
const text = 'delay (µs)\r\n1\r\n';

test.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
  ['UTF-16LE with a mark', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE without one', Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', Buffer.from(text, 'latin1')],
])('decodes %s', (_, bytes) => {
  expect(decodeText(bytes, 'file')).toBe('delay (µs)\n1\n');
});

test('names why a file cannot be read', () => {
  writeFileSync(join(folder, 'large'), Buffer.alloc(2 ** 21, 'a'));
  expect(() => readText(join(folder, 'absent'))).toThrow('no such file');
  expect(() => readText(folder)).toThrow('is a folder');
  expect(() => readText(join(folder, 'large'), 2 ** 20)).toThrow('2 MiB is over the limit of 1 MiB');
});

test('reads JSON with comments, trailing commas and NaN', () => {
  expect(parseJson('{ // it\'s "a": 2\n"a": NaN, "b": {"a": [1,],},}', 'f')).toEqual({ a: Number.NaN, b: { a: [1] } });
});

test('refuses a repeated key, with its line', () => {
  expect(() => parseJson('{"a": 1,\n"a": 2}', 'f')).toThrow('f: line 2: the key "a" appears twice');
});

test('JSON that was written reads back', () => {
  writeJson(join(folder, 'a.json'), { name: 'q"0:' });
  expect(readJson(join(folder, 'a.json'))).toEqual({ name: 'q"0:' });
});

test('validation lists every problem with its key path', () => {
  const schema = z.object({ qubits: z.array(z.object({ t1: z.number() })), name: z.string() });
  expect(() => validate(schema, { qubits: [{ t1: 'x' }] }, 'f')).toThrow(/f: qubits\[0\]\.t1: .*\nf: name: /);
});

test('suggests a near name and formats errors to two digits', () => {
  expect(unknownName('experiment', 'rabbi', ['rabi', 'echo'])).toContain('did you mean "rabi"');
  expect(formatMeasured(131.52e-6, 4.21e-6, 's')).toBe('131.5 ± 4.2 µs');
});
