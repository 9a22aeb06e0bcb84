// Run by the build: bundling at every start of a worker would take seconds.
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import { writeAtomically } from '../src/common/json-file.js';
import { packagePath } from '../src/common/paths.js';

const { code } = await bundleWorkflowCode({
  workflowsPath: packagePath('dist', 'workflows', 'index.js'),
  logger: new DefaultLogger('ERROR'),
});
writeAtomically(packagePath('dist', 'workflow-bundle.js'), code);
