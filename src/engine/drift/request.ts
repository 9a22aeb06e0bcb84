// The graph of one drift run: two checks, and fallbacks that reach ever further back for the qubits that fail them.

import { secondsOf } from '../../common/duration.js';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import { problemsIn } from '../../common/validate.js';
import { DriftLog } from '../../store/drift-log.js';
import { slotKey } from '../../store/revisions.js';
import type { Store } from '../../store/store.js';
import type { Graph, GraphNode, Work } from '../graphs/graph.js';
import type { RunRequest } from '../graphs/request.js';
import { Freshness } from '../status/freshness.js';
import type { DriftSettings } from './settings.js';

const T1_EVERY = '2h';
const SEARCH_EVERY = '6h';
/** A check holds what it sees against the stored values, however old they are. */
const ANY_AGE = '1000w';

/** On a qubit that fails the first check, `retune` would try for long and in vain. */
const RETUNE: Graph = {
  nodes: [
    { experiment: 'readout-check', maxAge: ANY_AGE },
    { graph: 'retune', after: ['readout-check'] },
  ],
};

function checks({ tolerances: { readout, ...gate } = {} }: DriftSettings, between: readonly GraphNode[] = []): Graph {
  const nodes: GraphNode[] = [
    { experiment: 'readout-check', options: readout ? { readout } : {}, maxAge: ANY_AGE },
    ...between,
    { experiment: 'gate-check', options: gate, maxAge: ANY_AGE },
  ];
  return {
    nodes: nodes.map((node, index) => ({ ...node, after: index ? [String(nodes[index - 1].experiment)] : [] })),
  };
}

/** A recalibration counts only if the checks pass after it. */
function recovery(settings: DriftSettings): Work {
  const verified = (name: string, graph: string | Graph): Graph => ({
    nodes: [
      { name, graph },
      { name: 'verify', graph: checks(settings), after: [name] },
    ],
  });
  const fallback = { graph: verified('bring-up', 'bring-up') };
  return { graph: { nodes: [{ name: 'near', graph: verified('redo', RETUNE), fallback }] } };
}

/** Those of the lab's qubits, or of the `wanted` ones, that have been calibrated as far as a discriminator. */
export function trackedQubits(store: Store, qubits: readonly string[], wanted = qubits): string[] {
  const unknown = wanted.filter((name) => !qubits.includes(name)).map((name) => unknownName('qubit', name, qubits));
  if (unknown.length) throw problemsIn('--targets', unknown);
  const slots = store.revisions.slots();
  const tracked = wanted.filter((qubit) => slots.get(slotKey(qubit, 'ref_pts'))?.entry);
  if (tracked.length) return tracked;
  throw new InputError(
    'no qubit to track has been calibrated yet. Start with "tuneup run", or after importing values "tuneup run retune".',
  );
}

/** `clock` is the chip's time. */
export function driftRequest(store: Store, settings: DriftSettings, qubits: string[], clock: number): RunRequest {
  const log = new DriftLog(store.database);
  const { searchEvery = SEARCH_EVERY, t1Every = T1_EVERY } = settings;
  const refused = log.refusals();
  const searched = log.triedSince(clock - secondsOf(searchEvery), { node: 'check:fallback/*' });
  const lost = qubits.filter((qubit) => Object.hasOwn(refused, qubit) && searched.has(qubit));
  const others = qubits.filter((qubit) => !lost.includes(qubit));

  const timed = log.triedSince(clock - secondsOf(t1Every), { experiment: 't1' });
  const due = others.filter((qubit) => !timed.has(qubit));
  const set = store.revisions.read();
  const targetOptions = Object.fromEntries(due.map((qubit) => [qubit, { expected: set.get(qubit, 't1') }]));
  // Before the gate's check, whose corrections would leave this run no active reset.
  const t1 = due.length ? [{ experiment: 't1', targets: due, targetOptions, optional: true }] : [];

  // Until this has passed with the present readout, every other check waits for the qubit to relax.
  const freshness = new Freshness(store);
  const unverified = others.filter((qubit) => !freshness.fresh(qubit, 'active_reset_rounds'));
  const reset = unverified.length ? [{ experiment: 'reset-check', targets: unverified, optional: true }] : [];

  const nodes: GraphNode[] = [
    { name: 'check', targets: others, graph: checks(settings, [...reset, ...t1]), fallback: recovery(settings) },
    { name: 'lost', targets: lost, graph: checks(settings) },
  ];
  const graph = { name: 'drift', maxAge: 0, nodes: nodes.filter(({ targets }) => targets?.length) };
  return { graph, targets: qubits, force: true };
}
