// A run that is open when Tuneup is upgraded must still replay. Add histories; never replace one to make this pass.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { packagePath } from '../../src/common/paths.js';

const FOLDER = packagePath('test', 'runs', 'fixtures', 'histories');

test('saved histories replay, and one of another graph does not', async () => {
  Runtime.install({
    logger: new DefaultLogger('ERROR', () => {}),
    telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
  });
  const texts = new Map(readdirSync(FOLDER).map((name) => [name, readFileSync(join(FOLDER, name), 'utf8')]));
  texts.set('altered', texts.get('completed.json').replace('"name":"apart"', '"name":"other"'));
  const histories = [...texts].map(([workflowId, text]) => ({ workflowId, history: JSON.parse(text) }));
  const failed = [];
  const options = { workflowBundle: { codePath: packagePath('dist', 'workflow-bundle.js') } };
  for await (const { workflowId, error } of Worker.runReplayHistories(options, histories))
    if (error) failed.push(workflowId);
  expect(failed).toEqual(['altered']);
});
