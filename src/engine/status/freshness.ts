// A measured value is stale once something that it depends on differs from what it was measured with, or is stale.
import { CalibrationSet, type Entry, type Structure, WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { type StepKey, stepId } from '../../store/ids.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import { type RecordedChange, slotKey } from '../../store/revisions.js';
import type { Store } from '../../store/store.js';
import { planOf } from '../runs/plan.js';
import { agree, contradict, isCoarser, isSameValue } from './agreement.js';
import { hasMoved, MAY_LAPSE, passesDown, READOUT_PULSE } from './dependencies.js';
import { type Dependency, dependenciesOf, keysUsed } from './inputs.js';
import { redefined } from './linker-changes.js';

/** A narrow resonator's, for a qubit whose own is not known. */
const ASSUMED_LINEWIDTH = 0.3e6;

/** What is known of one measured value by itself. */
interface Standing {
  readonly cause?: string;
  /** The values whose staleness would pass down to it. */
  readonly beneath: readonly Dependency[];
}

function remembered<Key, Result>(cache: Map<Key, Result>, key: Key, find: () => Result): Result {
  if (!cache.has(key)) cache.set(key, find());
  return cache.get(key) as Result;
}

/** What is stale at one revision. */
export class Freshness {
  private readonly slots: ReadonlyMap<string, RecordedChange>;
  private readonly outcomesByStep = new Map<string, Map<string, OutcomeRecord>>();
  private readonly trustByStep = new Map<string, boolean>();
  private readonly doubtsByStep = new Map<string, ReadonlySet<string>>();
  private readonly pairsByRun = new Map<number, Map<string, readonly string[]>>();
  private readonly structures = new Map<number, { readonly structure: Structure; readonly text: string }>();
  private readonly standings = new Map<string, Standing>();
  private declarations?: CalibrationSet;
  private refusals?: readonly OutcomeRecord[];

  /** A run that asks names itself as `asker`: it trusts its own results, for as long as it alone has written. */
  constructor(
    private readonly store: Store,
    readonly revision = store.revisions.head(),
    private readonly asker?: number,
  ) {
    this.slots = store.revisions.slots(revision);
  }

  /** The change behind a measured value. A readout setting that was only nudged by hand still counts as measured. */
  measurementOf(target: string, variable: string): RecordedChange | undefined {
    const change = this.slots.get(slotKey(target, variable));
    if (change?.source) return change;
    if (!change?.entry || !READOUT_PULSE.includes(variable) || change.kind === 'init') return undefined;
    const last = this.store.revisions.lastMeasurement(target, variable, this.revision);
    return last && !this.moved(target, variable, 'little', last.entry, change.entry) ? last : undefined;
  }

  /** The outcome that measured a value, if one did. */
  measuredBy(target: string, variable: string): OutcomeRecord | undefined {
    return this.outcomeBehind(this.measurementOf(target, variable));
  }

  /** Why a measured value is stale, such as "q0.t1 has changed". */
  whyStale(target: string, variable: string): string | undefined {
    const own = this.standingOf(target, variable);
    if (own.cause) return own.cause;
    const reached = new Set([own]);
    for (const { beneath } of reached) {
      for (const input of beneath) {
        const standing = this.standingOf(input.owner, input.variable);
        if (standing.cause) return `${input.owner}.${input.variable} is stale, since ${standing.cause}`;
        reached.add(standing);
      }
    }
    return undefined;
  }

  /** The `slotKey` of each measured value that is stale. */
  staleSlots(): string[] {
    return [...this.slots].filter(([, { target, variable }]) => this.whyStale(target, variable)).map(([key]) => key);
  }

  /** A value that was measured, and is not stale. */
  fresh(target: string, variable: string): Entry | undefined {
    const change = this.measurementOf(target, variable);
    return change && !this.whyStale(target, variable) ? change.entry : undefined;
  }

  /** Whether the set still holds what an outcome found, or something as good; or, if it found nothing, its inputs. */
  stands(outcome: OutcomeRecord): boolean {
    const results = Object.entries(outcome.status === 'accepted' ? outcome.values : {});
    if (results.length === 0) return !this.judge(outcome, undefined).cause;
    return results.every(([variable, result]) => this.holdsAsGood(outcome.target, variable, result));
  }

  /** Whether an outcome found no need to write a variable, which has not changed since. */
  leftAlone(outcome: OutcomeRecord, variable: string): boolean {
    if (outcome.status !== 'accepted' || Object.hasOwn(outcome.values, variable)) return false;
    if (Object.keys(outcome.values).length === 0 && !this.stands(outcome)) return false;
    return !this.hasChanged(outcome, { owner: outcome.target, variable, reliance: 'near' });
  }

  /** Whether what a dry run found was measured under other values than the present ones, or would undo a later change. */
  isOvertaken(outcome: OutcomeRecord): boolean {
    const { target, snapshot } = outcome;
    return Object.entries(outcome.status === 'accepted' ? outcome.values : {}).some(([variable, result]) => {
      if (this.judge(outcome, variable).cause) return true;
      const [then, now] = [snapshot, this.revision].map((at) => this.changeAt(target, variable, at)?.entry);
      return !isSameValue(then, now) && !agree(this.fresh(target, variable), result);
    });
  }

  private holdsAsGood(target: string, variable: string, result: Entry): boolean {
    const present = this.fresh(target, variable);
    if (!present || isCoarser(present, result)) return false;
    // A setting that was tuned has no error, and an estimate that has taken its place is not as good.
    const isUntuned = result.error === undefined && present.error !== undefined;
    return !(isUntuned && this.moved(target, variable, 'little', result, present));
  }

  private standingOf(target: string, variable: string): Standing {
    return remembered(this.standings, slotKey(target, variable), () => {
      const change = this.measurementOf(target, variable);
      const origin = change?.source && !this.isTrusted(change.source) ? this.outcomeBehind(change) : undefined;
      if (!change || !origin) return { beneath: [] };
      if (this.hasLapsed(origin, variable))
        return { cause: `a later ${origin.experiment} could not measure it`, beneath: [] };
      const standing = this.judge(origin, variable);
      return change.kind === 'rollback' ? { ...standing, cause: standing.cause ?? this.disproof(change) } : standing;
    });
  }

  private hasLapsed({ target, experiment, run }: OutcomeRecord, variable: string): boolean {
    if (MAY_LAPSE.get(variable) !== experiment) return false;
    this.refusals ??= this.store.outcomes
      .standingRefusals()
      .filter(({ baseRevision }) => baseRevision <= this.revision);
    return this.refusals.some((other) => other.target === target && other.experiment === experiment && other.run > run);
  }

  private isTrusted(source: StepKey): boolean {
    const { steps, revisions } = this.store;
    const find = () => revisions.lastNotBy(source.run, this.revision) <= steps.get(source).snapshot;
    return source.run === this.asker && remembered(this.trustByStep, stepId(source), find);
  }

  /** A rollback restores the set and not the chip, so a later measurement under the same inputs still speaks. */
  private disproof({ target, variable, entry }: RecordedChange): string | undefined {
    const last = this.store.revisions.lastMeasurement(target, variable, this.revision, true);
    const outcome = contradict(entry, last?.entry) ? this.outcomeBehind(last) : undefined;
    return outcome && !this.judge(outcome, variable).cause
      ? `the later fit ${last?.source?.analysis} found another ${target}.${variable}`
      : undefined;
  }

  private judge(outcome: OutcomeRecord, result: string | undefined): Standing {
    const names = this.namesOf(outcome);
    const dependencies = dependenciesOf(outcome, result, names);
    const changed = dependencies.find((dependency) => this.hasChanged(outcome, dependency));
    return {
      cause: changed ? `${changed.owner}.${changed.variable} has changed` : this.redefinition(outcome, result, names),
      beneath: dependencies.filter(({ variable, reliance }) => passesDown(result, variable, reliance)),
    };
  }

  private redefinition(outcome: OutcomeRecord, result: string | undefined, names: readonly string[]) {
    const [before, after] = [outcome.freshRevision, this.revision].map((revision) => this.structureAt(revision));
    if (before.text === after.text) return undefined;
    const used = keysUsed(outcome, result);
    const key = redefined(before.structure, after.structure, names).find((other) => used?.includes(other) ?? true);
    return key && `the ${key} has been defined anew`;
  }

  private hasChanged(outcome: OutcomeRecord, dependency: Dependency): boolean {
    const { owner, variable, reliance } = dependency;
    const now = this.changeAt(owner, variable, this.revision);
    const entryOf = (change?: RecordedChange): Entry | undefined => change?.entry ?? this.defaultOf(variable);
    const differsFrom = (used: RecordedChange | undefined, by: 'little' | 'far'): boolean =>
      this.moved(owner, variable, by, entryOf(used), entryOf(now));
    const isWrongGuess = (used: RecordedChange | undefined): boolean =>
      differsFrom(used, 'far') && (!used?.source || this.doubtsOf(outcome).has(slotKey(owner, variable)));
    if (reliance === 'builtOn') return differsFrom(this.usedBy(outcome, dependency), 'little');
    const left = this.leftBy(outcome.freshRun, outcome.freshRevision, owner, variable);
    if (reliance === 'near') return differsFrom(left, 'far') || isWrongGuess(this.usedBy(outcome, dependency));
    if (reliance === 'tool') return now?.source !== undefined && isWrongGuess(left);
    return differsFrom(left, 'little') && !(now?.kind === 'measurement' && agree(left?.entry, now.entry));
  }

  /** The very value that the outcome holds for. */
  private usedBy(outcome: OutcomeRecord, { owner, variable, isDeclared }: Dependency): RecordedChange | undefined {
    const { run, target, snapshot, baseRevision, revision = 0 } = outcome;
    if (!outcome.inputs && baseRevision === snapshot) {
      // Format 2 forgave what a result's own run changed, and a later run vouched only for its `reads`.
      return isDeclared
        ? this.leftBy(outcome.freshRun, outcome.freshRevision, owner, variable)
        : this.leftBy(run, snapshot, owner, variable);
    }
    const isOwn = owner === target && outcome.status === 'accepted' && Object.hasOwn(outcome.values, variable);
    return this.changeAt(owner, variable, isOwn ? Math.max(baseRevision, revision) : baseRevision);
  }

  /** The value at a revision, or as a run then refined it, since the graph's author chose that order. */
  private leftBy(run: number, revision: number, owner: string, variable: string): RecordedChange | undefined {
    const own = this.slots.get(slotKey(owner, variable));
    const isUntouched = !own || own.revision <= revision || (own.run === run && own.kind === 'measurement');
    const left = isUntouched ? own : this.store.revisions.leftBy(owner, variable, run, revision);
    return left?.entry ? left : this.changeAt(WHOLE_CHIP, variable, revision);
  }

  /** The change that gave a target its value at a revision, be it the whole chip's. */
  private changeAt(target: string, variable: string, revision: number): RecordedChange | undefined {
    for (const owner of [target, WHOLE_CHIP]) {
      const last = this.slots.get(slotKey(owner, variable));
      const isCurrent = !last || (last.revision <= revision && revision <= this.revision);
      const change = isCurrent ? last : this.store.revisions.lastChange(owner, variable, revision);
      if (change?.entry) return change;
    }
    return undefined;
  }

  private moved(owner: string, variable: string, by: 'little' | 'far', ...entries: (Entry | undefined)[]): boolean {
    const linewidth = this.slots.get(slotKey(owner, 'resonator_linewidths'))?.entry?.value ?? ASSUMED_LINEWIDTH;
    return hasMoved(variable, by, entries, Number(linewidth));
  }

  private defaultOf(name: string): Entry | undefined {
    this.declarations ??= CalibrationSet.fromData({ structure: this.structureAt(this.revision).structure, values: {} });
    const value = this.declarations.isDeclared(name) ? this.declarations.variable(name).default : undefined;
    return typeof value === 'number' ? { value } : undefined;
  }

  private outcomeBehind(change: RecordedChange | undefined): OutcomeRecord | undefined {
    const source = change?.source;
    if (!source) return undefined;
    const find = () => new Map(this.store.outcomes.ofStep(source).map((outcome) => [outcome.target, outcome]));
    return remembered(this.outcomesByStep, stepId(source), find).get(change.target);
  }

  private doubtsOf(step: StepKey): ReadonlySet<string> {
    return remembered(this.doubtsByStep, stepId(step), () => new Set(this.store.steps.staleSlots(step, () => [])));
  }

  private structureAt(revision: number): { readonly structure: Structure; readonly text: string } {
    return remembered(this.structures, revision, () => {
      const structure = this.store.revisions.structure(revision);
      return { structure, text: JSON.stringify({ ...structure, variables: [] }) };
    });
  }

  private namesOf({ run, target }: OutcomeRecord): readonly string[] {
    if (!target.includes('-')) return [target];
    const find = () => new Map(planOf(this.store, run).pairs.map((names) => [names[0], names]));
    return remembered(this.pairsByRun, run, find).get(target) ?? [target];
  }
}
