import type { BackendKind } from '../backend.js';
import { ClusterBackend } from './cluster/cluster-backend.js';
import { diagnose } from './diagnose.js';
import { readSetup } from './settings.js';
import { VirtualCluster } from './virtual/virtual-cluster.js';

export const kind: BackendKind = {
  kind: 'qblox',

  async open(settings, labFolder) {
    const setup = readSetup(settings, labFolder);
    return setup.settings.address === 'virtual' ? new VirtualCluster(setup) : new ClusterBackend(setup);
  },

  diagnose,
};
