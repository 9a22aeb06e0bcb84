// Writes schemas/ anew. A test fails while it is out of date.
import { writeJson } from '../src/common/json-file.js';
import { packagePath } from '../src/common/paths.js';
import { jsonSchemas } from './json-schemas.js';

for (const [file, schema] of Object.entries(jsonSchemas())) writeJson(packagePath('schemas', file), schema);
