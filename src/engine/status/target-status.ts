// Whether a target is calibrated follows from the values that the set holds now, and not from any run's verdict.
import type { ChipLayout } from '../../calibration/layout.js';
import { pairName } from '../../operations/names.js';
import { runId } from '../../store/ids.js';
import { type RecordedChange, slotKey } from '../../store/revisions.js';
import type { Store } from '../../store/store.js';
import { QUBIT_PULSE } from './dependencies.js';
import { Freshness } from './freshness.js';
import { isAccurate } from './node-freshness.js';
import { originOf } from './origins.js';
import { Refusals } from './refusals.js';
import type { Requirement, Requirements } from './requirements.js';

export interface TargetState {
  readonly status: 'calibrated' | 'stale' | 'refused' | 'uncalibrated';
  readonly reason?: string;
  /** The run that refused it, or else the last that measured one of its required values. */
  readonly runId?: string;
}

interface Shortfall {
  readonly variable: string;
  readonly status: 'stale' | 'uncalibrated';
  readonly reason: string;
}

const UNMEASURED = { design: 'is a design value', imported: 'was imported', hand: 'was set by hand', measured: '' };

const variablesOf = ({ experiments }: Requirement): string[] => [
  ...new Set(experiments.flatMap(([, writes]) => writes)),
];

class Assessor {
  readonly refusals: Refusals;
  readonly slots: ReadonlyMap<string, RecordedChange>;

  constructor(
    private readonly store: Store,
    private readonly requirements: Requirements,
    private readonly freshness: Freshness,
  ) {
    const { revision } = freshness;
    this.refusals = new Refusals(store, this.freshness, revision);
    this.slots = store.revisions.slots(revision);
  }

  qubit(name: string): TargetState {
    return this.assess(name, this.requirements.qubit);
  }

  /** A pair's gate is played with its qubits' pulses, so those must hold too. */
  pair(name: string, qubits: readonly string[]): TargetState {
    const own = this.assess(name, this.requirements.pair);
    if (own.status === 'refused' || own.status === 'uncalibrated') return own;
    for (const qubit of qubits) {
      const refusal = this.refusal(qubit, this.requirements.qubit);
      if (refusal) return { ...refusal, reason: `its qubit ${qubit} is refused by ${refusal.reason}` };
    }
    const [loose] = qubits.flatMap((qubit) =>
      this.shortfalls(qubit, this.requirements.qubit).flatMap(({ variable, reason }) =>
        QUBIT_PULSE.includes(variable) ? `${qubit}.${reason}` : [],
      ),
    );
    return own.status === 'calibrated' && loose ? { ...own, status: 'stale', reason: loose } : own;
  }

  private assess(target: string, requirement: Requirement): TargetState {
    const refusal = this.refusal(target, requirement);
    if (refusal) return refusal;
    const runs = variablesOf(requirement).flatMap(
      (name) => this.freshness.measurementOf(target, name)?.source?.run ?? [],
    );
    if (runs.length === 0) return { status: 'uncalibrated', reason: 'nothing that it needs has been measured' };
    const shortfalls = this.shortfalls(target, requirement);
    const worst = shortfalls.find(({ status }) => status === 'uncalibrated') ?? shortfalls[0];
    return { status: worst?.status ?? 'calibrated', reason: worst?.reason, runId: runId(Math.max(...runs)) };
  }

  private refusal(target: string, requirement: Requirement): TargetState | undefined {
    const refusal =
      this.refusals
        .of(target)
        .find(({ experiment }) => requirement.experiments.some(([required]) => required === experiment)) ??
      variablesOf(requirement)
        .map((variable) => this.refusals.failedCheck(target, variable))
        .find(Boolean);
    if (refusal?.status !== 'refused') return undefined;
    return { status: 'refused', reason: `${refusal.node}: ${refusal.reason}`, runId: runId(refusal.run) };
  }

  private shortfalls(target: string, requirement: Requirement): Shortfall[] {
    return variablesOf(requirement).flatMap((variable): Shortfall[] => {
      const short = (status: Shortfall['status'], reason: string) => [
        { variable, status, reason: `${variable} ${reason}` },
      ];
      const measured = this.freshness.measurementOf(target, variable);
      if (measured) {
        const cause = this.freshness.whyStale(target, variable);
        if (cause) return short('stale', `is stale: ${cause}`);
        return isAccurate(requirement.accuracy, variable, measured.entry)
          ? []
          : short('stale', 'is known only roughly');
      }
      if (this.wasLeftAlone(target, variable, requirement)) return [];
      const change = this.slots.get(slotKey(target, variable));
      if (!change?.entry) return short('uncalibrated', 'has not been measured');
      const origin = originOf(this.store, change);
      return short(origin === 'design' ? 'uncalibrated' : 'stale', UNMEASURED[origin]);
    });
  }

  /** An experiment may pass without writing all that it can, as when the readout pulse is already long enough. */
  private wasLeftAlone(target: string, variable: string, { experiments, accuracy }: Requirement): boolean {
    if (Object.hasOwn(accuracy, variable)) return false;
    return experiments.every(([experiment, writes]) => {
      if (!writes.includes(variable)) return true;
      const origins = writes.map((sibling) => this.freshness.measuredBy(target, sibling));
      const last =
        origins.find((origin) => origin?.experiment === experiment) ??
        this.store.outcomes.lastAccepted(target, experiment);
      return last !== undefined && this.freshness.leftAlone(last, variable);
    });
  }
}

/** The state of each qubit, and of each pair that has had a value or a refusal. */
export function targetStates(
  store: Store,
  { qubits, couplings }: Pick<ChipLayout, 'qubits' | 'couplings'>,
  requirements: Requirements,
  freshness = new Freshness(store),
): Map<string, TargetState> {
  const assessor = new Assessor(store, requirements, freshness);
  const tried = new Set([...[...assessor.slots.values()].map(({ target }) => target), ...assessor.refusals.targets]);
  const states = new Map(qubits.map((qubit) => [qubit, assessor.qubit(qubit)]));
  for (const pair of couplings.flatMap(([a, b]) => [[a, b] as const, [b, a] as const])) {
    const name = pairName(...pair);
    if (tried.has(name)) states.set(name, assessor.pair(name, pair));
  }
  return states;
}
