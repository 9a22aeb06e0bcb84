// A result is stale once something that it read has been changed: by hand, or by a later run that disagrees.
// What its own run refined afterwards does not count, since the graph's author chose that order.

import { CalibrationSet, type Entry, type Structure, WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { STANDARD_CLOCKS } from '../../calibration/standard-variables.js';
import { type StepKey, stepId } from '../../store/ids.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import { type RecordedChange, slotKey } from '../../store/revisions.js';
import type { Store } from '../../store/store.js';
import { planOf } from '../runs/plan.js';
import { agree, isCoarser, isSameValue } from './agreement.js';

/** The owner and variable behind an item of `reads`. `names` is the target, followed by its qubits if it is a pair. */
export function slotOfRead(read: string, [name, control, target]: readonly string[]): [string, string] {
  const [, role, variable] = /^(?:(control|target)\.)?(.*)$/s.exec(read) as RegExpExecArray;
  return [(role === 'control' ? control : role === 'target' ? target : name) ?? name, variable];
}

function remembered<Key, Result>(cache: Map<Key, Result>, key: Key, find: () => Result): Result {
  if (!cache.has(key)) cache.set(key, find());
  return cache.get(key) as Result;
}

/** A gate or clock that is new cannot have played a part in an earlier result. */
function linksDiffer(before: Structure, after: Structure): boolean {
  const sets = [before, after].map((structure) => CalibrationSet.fromData({ structure, values: {} }));
  const gates = new Set(sets[0].linkers.map(({ gate }) => gate));
  const clocks = Object.keys({ ...STANDARD_CLOCKS, ...before.clocks });
  const [was, is] = sets.map((set) => {
    const linkers = set.linkers.filter(({ gate, name }) => gates.has(gate) && set.activeLinkers.includes(name));
    return JSON.stringify([linkers, clocks.map((suffix) => set.clockFrequency(suffix))]);
  });
  return was !== is;
}

/** What is stale at one revision. */
export class Freshness {
  private readonly slots: ReadonlyMap<string, RecordedChange>;
  private readonly outcomesByStep = new Map<string, Map<string, OutcomeRecord>>();
  private readonly otherChangesByStep = new Map<string, boolean>();
  private readonly pairsByRun = new Map<number, Map<string, readonly string[]>>();
  private readonly linkerChanges = new Map<number, boolean>();
  private readonly causes = new Map<OutcomeRecord, string | undefined>();

  constructor(
    private readonly store: Store,
    private readonly revision = store.revisions.head(),
  ) {
    this.slots = store.revisions.slots(revision);
  }

  /** The outcome that wrote a value, unless it was given by hand. */
  originOf(target: string, variable: string): OutcomeRecord | undefined {
    const source = this.slots.get(slotKey(target, variable))?.source;
    if (!source) return undefined;
    const find = () => new Map(this.store.outcomes.ofStep(source).map((outcome) => [outcome.target, outcome]));
    return remembered(this.outcomesByStep, stepId(source), find).get(target);
  }

  /** Why a measured value is stale, such as "q0.t1 has changed". */
  whyStale(target: string, variable: string): string | undefined {
    const source = this.slots.get(slotKey(target, variable))?.source;
    const origin = source && this.hasOtherChangesSince(source) ? this.originOf(target, variable) : undefined;
    return origin && this.whatChangedUnder(origin);
  }

  /** The `slotKey` of each measured value that is stale. */
  staleSlots(): string[] {
    return [...this.slots].filter(([, { target, variable }]) => this.whyStale(target, variable)).map(([key]) => key);
  }

  /** A value that was measured, and is not stale. */
  fresh(target: string, variable: string): Entry | undefined {
    const change = this.slots.get(slotKey(target, variable));
    return change?.source && !this.whyStale(target, variable) ? change.entry : undefined;
  }

  /** Whether an outcome's inputs are unchanged, and the set still holds what it found or something as good. */
  stands(outcome: OutcomeRecord): boolean {
    if (this.whatChangedUnder(outcome)) return false;
    return Object.entries(outcome.status === 'accepted' ? outcome.values : {}).every(([variable, result]) => {
      const change = this.changeSince(outcome, outcome.target, variable);
      if (!change || isSameValue(change.before, change.now.entry)) return true;
      const present = this.fresh(outcome.target, variable);
      return present !== undefined && !isCoarser(present, result);
    });
  }

  /** While a run alone writes, none of its results can be stale, and their outcomes need not be read. */
  private hasOtherChangesSince(key: StepKey): boolean {
    const { steps, revisions } = this.store;
    const find = () => revisions.lastNotBy(key.run, this.revision) > steps.get(key).snapshot;
    return remembered(this.otherChangesByStep, stepId(key), find);
  }

  private whatChangedUnder(outcome: OutcomeRecord): string | undefined {
    return remembered(this.causes, outcome, () => {
      if (this.linkersChangedSince(outcome.upheldRevision)) return 'the linkers have changed';
      for (const read of outcome.reads) {
        const [owner, variable] = slotOfRead(read, read.includes('.') ? this.namesOf(outcome) : [outcome.target]);
        const owners = this.slots.get(slotKey(owner, variable))?.entry ? [owner] : [owner, WHOLE_CHIP];
        if (owners.some((name) => this.disturbs(outcome, name, variable))) return `${owner}.${variable} has changed`;
      }
      return undefined;
    });
  }

  private disturbs(outcome: OutcomeRecord, owner: string, variable: string): boolean {
    const change = this.changeSince(outcome, owner, variable);
    if (!change || isSameValue(change.before, change.now.entry)) return false;
    return !(change.now.kind === 'measurement' && agree(change.before, change.now.entry));
  }

  private changeSince({ upheldRun, upheldRevision }: OutcomeRecord, owner: string, variable: string) {
    const now = this.slots.get(slotKey(owner, variable));
    if (!now || now.revision <= upheldRevision || now.run === upheldRun) return undefined;
    return { now, before: this.store.revisions.leftBy(owner, variable, upheldRun, upheldRevision, this.revision) };
  }

  private namesOf({ run, target }: OutcomeRecord): readonly string[] {
    const find = () => new Map(planOf(this.store, run).pairs.map((names) => [names[0], names]));
    return remembered(this.pairsByRun, run, find).get(target) ?? [target];
  }

  private linkersChangedSince(revision: number): boolean {
    const { revisions } = this.store;
    const find = () => linksDiffer(revisions.structure(revision), revisions.structure(this.revision));
    return remembered(this.linkerChanges, revision, find);
  }
}
