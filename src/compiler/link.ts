// The first pass: gates become pulses, and expressions become numbers.

import type { CalibrationSet } from '../calibration/calibration-set.js';
import { InputError } from '../common/errors.js';
import { unknownName } from '../common/suggest.js';
import type { Operand } from '../operations/arithmetic.js';
import { evaluate, type Scope } from '../operations/evaluate.js';
import { BASEBAND_CLOCK, pairName } from '../operations/names.js';
import type { Gate, Operation } from '../operations/operation.js';
import type { Schedule, Section } from '../schedule/schedule.js';
import { Bindings } from './bindings.js';
import { Budget, DEEPEST_NESTING } from './limits.js';
import { linkAction } from './link-action.js';
import { type LinkContext, lengthOf, nanosecondsOf, realOf, toSwept } from './link-context.js';
import { mapLocated } from './locate.js';
import { playedAxes, type ScanAxis, usedAs } from './played-axes.js';
import { pointCount } from './program.js';
import { sweepGrid } from './sweep-grid.js';
import { mapSwept, type Swept } from './swept.js';
import type { LinkedNode, NodeContent, Tree } from './tree.js';
import { clockKey, type Purpose, Usage } from './usage.js';

const DEEPEST_GATES = 16;
/** A clock that serves several counts for the first of these. */
const PURPOSES: readonly Purpose[] = ['pulses', 'readout', 'reset'];

/** The gate parameters that are angles, whatever formula a linker puts them in. */
const ANGLES = new Set(['theta', 'phi']);

/** Is told the axes of each section in turn. */
export type OnAxes = (axes: ScanAxis[]) => void;

type Content = NodeContent<LinkedNode>;

/** An even sweep of whole numbers may miss them by a rounding error. */
const snapCount = (count: number): number => (Math.abs(count - Math.round(count)) < 1e-9 ? Math.round(count) : count);

/** Finds a gate field by field, which is several times faster than writing its numbers into a key. */
class GateTree {
  linked?: { readonly content: Content; readonly operations: number };
  private readonly branches = new Map<unknown, GateTree>();

  placeOf({ name, targets, parameters = {}, acquisition }: Gate): GateTree {
    let place = this.branch(name)
      .branch(acquisition && JSON.stringify(acquisition))
      .branch(targets.length);
    for (const target of targets) place = place.branch(target);
    for (const key in parameters) place = place.branch(key).branch(parameters[key]);
    return place;
  }

  private branch(key: unknown): GateTree {
    const known = this.branches.get(key);
    if (known) return known;
    const branch = new GateTree();
    this.branches.set(key, branch);
    return branch;
  }
}

class SectionLinker {
  private readonly bindings: Bindings;
  private points = 1;
  private nesting = 0;
  /** Each with what it served. */
  private readonly clocksUsed = new Map<string, Set<Purpose>>();
  /** Long sequences repeat a few gates, so each is linked once. */
  private readonly linkedGates = new GateTree();

  constructor(
    private readonly set: CalibrationSet,
    private readonly budget: Budget,
    private readonly usage: Usage,
  ) {
    this.bindings = new Bindings(set, usage);
  }

  link(section: Section, schedule: Schedule, onAxes?: OnAxes): Tree<LinkedNode>['sections'][number] {
    const { shape, softwareAxes, columns } = sweepGrid(section.sweep ?? [], this.budget);
    const unswept = Object.keys(section.units ?? {}).find((name) => !columns.has(name));
    if (unswept !== undefined)
      throw new InputError(`units: ${unknownName('sweep parameter', unswept, columns.keys())}`);
    const overlay = Object.entries(section.overlay ?? {});
    const scope = this.bindings.sectionScope();
    this.points = pointCount({ shape });
    this.budget.spend(overlay.length, this.points);
    for (const [name, column] of columns) this.bindings.bind(name, column, name.includes('.'));
    for (const [name, value] of overlay) this.bindings.bind(name, evaluate(value, scope), true);

    const body = this.linkBody(section.body, { scope, fill: (name) => name, depth: 0 });
    const given = new Map(Object.entries({ ...schedule.clocks, ...section.clocks }));
    const clocks = [...this.clocksUsed].map(([clock, purposes]) => {
      const frequency = given.get(clock);
      this.usage.purpose = PURPOSES.find((purpose) => purposes.has(purpose)) as Purpose;
      return [
        clock,
        frequency === undefined ? this.standardClock(clock) : realOf(frequency, scope, `the clock ${clock}`, 'Hz'),
      ];
    });
    this.usage.purpose = 'pulses';
    onAxes?.(playedAxes(section, columns, (name) => this.bindings.unitOf(name)));
    const root: LinkedNode = { content: { kind: 'block', body } };
    return { name: section.name, shape, softwareAxes, clocks: Object.fromEntries(clocks), root };
  }

  private standardClock(clock: string): Swept {
    if (clock === BASEBAND_CLOCK) return 0;
    const dot = clock.lastIndexOf('.');
    const frequency = dot > 0 ? this.set.clockFrequency(clock.slice(dot + 1)) : undefined;
    if (frequency === undefined) throw new InputError(`the clock ${clock} has no frequency; give one under "clocks"`);
    this.usage.note(clockKey(clock.slice(dot + 1)));
    return realOf(frequency, this.bindings.targetScope(clock.slice(0, dot)), `the clock ${clock}`, 'Hz');
  }

  private linkBody(body: readonly Operation[], context: LinkContext): LinkedNode[] {
    if (++this.nesting > DEEPEST_NESTING) throw new InputError(`operations are nested over ${DEEPEST_NESTING} deep`);
    this.budget.spend(body.length, this.points);
    const nodes = mapLocated(
      'body',
      body,
      (operation) => this.linkNode(operation, context),
      (operation) => (operation.kind === 'gate' ? operation : undefined),
    );
    this.nesting--;
    return nodes;
  }

  private linkNode(operation: Operation, context: LinkContext): LinkedNode {
    return {
      label: operation.label,
      timing: operation.timing?.map((constraint) => ({
        ...constraint,
        offset: nanosecondsOf(constraint.offset ?? 0, context.scope, 'the timing offset'),
      })),
      content: this.linkContent(operation, context),
    };
  }

  private linkContent(operation: Operation, context: LinkContext): Content {
    switch (operation.kind) {
      case 'gate':
        return context.depth === 0 ? this.linkGateOnce(operation, context) : this.linkGate(operation, context);
      case 'idle':
        return { kind: 'idle', duration: lengthOf(operation.duration, context.scope, 'the wait') };
      case 'block':
        return { kind: 'block', body: this.linkBody(operation.body, context) };
      case 'loop': {
        const count = mapSwept(realOf(operation.count, context.scope, 'the loop count'), snapCount);
        return { kind: 'loop', count, body: this.linkBody(operation.body, context) };
      }
      case 'conditional':
        return { kind: 'conditional', on: context.fill(operation.on), body: this.linkBody(operation.body, context) };
      default: {
        const action = linkAction(operation, context);
        if ('port' in action) this.usage.ports.add(action.port);
        if ('clock' in action) {
          this.clocksUsed.set(
            action.clock,
            (this.clocksUsed.get(action.clock) ?? new Set<Purpose>()).add(this.usage.purpose),
          );
        }
        return action;
      }
    }
  }

  private linkGateOnce(gate: Gate, context: LinkContext): Content {
    const place = this.linkedGates.placeOf(gate);
    const { linked } = place;
    if (linked) {
      this.budget.spend(linked.operations, this.points);
      return linked.content;
    }
    const before = this.budget.operations;
    const content = this.linkGate(gate, context);
    place.linked = { content, operations: this.budget.operations - before };
    return content;
  }

  private linkGate(gate: Gate, outer: LinkContext): Content {
    return this.usage.inGate(gate.name, () => this.expandGate(gate, outer));
  }

  private expandGate(gate: Gate, outer: LinkContext): Content {
    if (outer.depth > DEEPEST_GATES) throw new InputError(`the linker of the gate "${gate.name}" leads back to itself`);
    const targets = gate.targets.map(outer.fill);
    const [control, target = control] = targets;
    const owner = targets.length === 2 ? pairName(control, target) : target;
    const linker = this.set.linkerFor(gate.name, owner);
    if (linker.qubits !== targets.length) {
      throw new InputError(`the gate "${gate.name}" acts on ${linker.qubits} qubit(s), not on ${targets.join(', ')}`);
    }

    if (targets.length === 2 && control === target) throw new InputError('a two-qubit gate needs two different qubits');

    const variables = this.bindings.targetScope(owner);
    const parameters = new Map<string, Operand>();
    const defaults = linker.parameters ?? {};
    for (const [name, value] of Object.entries(gate.parameters ?? {})) {
      if (!Object.hasOwn(defaults, name)) {
        throw new InputError(`gate "${gate.name}": ${unknownName('parameter', name, Object.keys(defaults))}`);
      }
      parameters.set(name, usedAs(evaluate(value, outer.scope), ANGLES.has(name) ? 'rad' : undefined));
    }
    for (const [name, value] of Object.entries(defaults)) {
      if (!parameters.has(name)) parameters.set(name, evaluate(value, variables));
    }

    const scope: Scope = (name, role) => {
      if (role === undefined) return parameters.get(name) ?? variables(name);
      return variables(name, role === 'control' ? control : role === 'target' ? target : role);
    };
    const fill = (name: string): string =>
      name.replaceAll('{target}', () => target).replaceAll('{control}', () => control);
    const acquisition = outer.acquisition ? { ...gate.acquisition, ...outer.acquisition } : gate.acquisition;
    const noted = [...parameters].map(([name, value]) => [name, toSwept(value, `${name} of the gate "${gate.name}"`)]);
    return {
      kind: 'block',
      gate: { name: gate.name, targets, parameters: Object.fromEntries(noted) },
      body: this.linkBody(linker.body, { scope, fill, acquisition, depth: outer.depth + 1 }),
    };
  }
}

export function link(schedule: Schedule, set: CalibrationSet, usage = new Usage(), onAxes?: OnAxes): Tree<LinkedNode> {
  const { name, shots } = schedule;
  if (!Number.isSafeInteger(shots) || shots < 1)
    throw new InputError(`shots must be a whole number from 1, not ${shots}`);
  if (schedule.sections.length === 0) throw new InputError('a schedule needs at least one section');
  const budget = new Budget();
  const sections = mapLocated('sections', schedule.sections, (section) =>
    new SectionLinker(set, budget, usage).link(section, schedule, onAxes),
  );
  return { name, shots, sections };
}
