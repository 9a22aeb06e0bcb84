import { readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { jsonSchemas } from '../../scripts/json-schemas.js';
import { readJson } from '../../src/common/json-file.js';
import { packagePath } from '../../src/common/paths.js';

test('schemas/ is current; if not, run "npm run schemas"', () => {
  const stored = readdirSync(packagePath('schemas')).map((file) => [file, readJson(packagePath('schemas', file))]);
  expect(Object.fromEntries(stored)).toEqual(jsonSchemas());
});
