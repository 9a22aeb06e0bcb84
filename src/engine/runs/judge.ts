import { CalibrationSet } from '../../calibration/calibration-set.js';
import { formatQuantity } from '../../common/units.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import { entriesOf } from '../../store/revisions.js';
import type { TargetStatus } from '../../store/runs.js';
import type { Store } from '../../store/store.js';
import { errorAllowedOn, isAccurate } from '../status/node-freshness.js';
import { proposalsOf } from '../steps/proposals.js';
import { nodeNamed, planOf, type RunPlan } from './plan.js';
import { ProvisionalFindings } from './provisional.js';
import { ancestorsOf, candidatesOf, isProvisionalOn } from './walk.js';

/** Where every candidate failed, the likeliest one's refusal says most. */
function reasonOf(store: Store, plan: RunPlan, last: OutcomeRecord, all: readonly OutcomeRecord[]): string {
  const text = (refusal: OutcomeRecord): string => `${refusal.node}: ${refusal.status === 'refused' && refusal.reason}`;
  const first = all.find(({ target, withdrawn }) => target === last.target && withdrawn);
  const isConfirmation = ({ run, node, status, withdrawn }: OutcomeRecord): boolean =>
    run === last.run &&
    status === 'accepted' &&
    !withdrawn &&
    plan.nodes.some(({ confirmedBy }) => confirmedBy === node);
  if (!first || store.outcomes.ofTarget(last.target).some(isConfirmation)) return text(last);
  return `${text(first)}; no other candidate was confirmed`;
}

/** Why each target was refused: by a required node, or for a pair because one of its qubits was. */
function refusalsOf(store: Store, run: number, plan: RunPlan): Map<string, string> {
  const reasons = new Map<string, string>();
  const all = store.outcomes.refusals(run).filter(({ node }) => nodeNamed(plan, node).blocksWithin === '');
  const refusals = all.filter(({ withdrawn }) => !withdrawn);
  const pairNodes = plan.nodes.filter(({ target, optional }) => target === 'pair' && !optional);
  const beforePairs = new Set(pairNodes.flatMap((node) => ancestorsOf(plan.nodes, node)).map(({ name }) => name));
  for (const refusal of refusals) {
    const { node, target } = refusal;
    if (!reasons.has(target)) reasons.set(target, reasonOf(store, plan, refusal, all));
    for (const [pair, ...qubits] of beforePairs.has(node) ? plan.pairs : []) {
      if (qubits.includes(target) && !reasons.has(pair))
        reasons.set(pair, `its qubit ${target} was refused by ${node}`);
    }
  }
  return reasons;
}

function shortfall(plan: RunPlan, set: CalibrationSet, target: string, variable: string): string | undefined {
  const entry = set.entry(target, variable);
  if (!plan.mustReachAccuracy || isAccurate(plan.accuracy, variable, entry)) return undefined;
  if (entry?.error === undefined) return `${variable} could not be measured`;
  const unit = set.isDeclared(variable) ? set.variable(variable).unit : 'none';
  const [error, allowed] = [entry.error, errorAllowedOn(plan.accuracy, variable, entry)];
  return `${variable} is known to ± ${formatQuantity(error, unit, 3)}, and the graph needs ± ${formatQuantity(allowed, unit, 3)}`;
}

/** Gives each target of a run that has walked its whole graph a verdict, and leaves none with a doubtful finding. */
export function concludeRun(store: Store, run: number): Record<string, TargetStatus> {
  const plan = planOf(store, run);
  const refusals = refusalsOf(store, run, plan);
  // A refusal on another branch may have kept a target from its confirming node.
  const findings = new ProvisionalFindings(store, plan, run, store.steps.waves(run).length);
  for (const node of plan.nodes.filter(({ confirmedBy }) => confirmedBy))
    findings.doubt(
      node,
      [...refusals.keys()].filter((target) => isProvisionalOn(plan, node, target)),
      false,
    );
  const measured = [...store.revisions.slots().values()].filter(({ source }) => source);
  const values = entriesOf([...measured, ...(plan.dryRun ? proposalsOf(store, run) : [])]);
  const set = CalibrationSet.fromData({ structure: store.revisions.structure(), values });
  const required = new Map<string, Set<string>>();
  for (const node of plan.nodes.filter(({ rescues }) => rescues === undefined)) {
    for (const [target] of candidatesOf(plan, node)) {
      required.set(target, new Set([...(required.get(target) ?? []), ...(node.optional ? [] : node.writes)]));
    }
  }
  const verdicts = [...plan.qubits, ...plan.pairs.map(([name]) => name)]
    .filter((target) => required.has(target) || refusals.has(target))
    .map((target): [string, TargetStatus] => {
      const short = [...(required.get(target) ?? [])].flatMap((name) => shortfall(plan, set, target, name) ?? []);
      const reason = refusals.get(target) ?? short.join('; ');
      return [target, reason ? { status: 'refused', reason } : { status: 'calibrated' }];
    });
  return Object.fromEntries(verdicts);
}
