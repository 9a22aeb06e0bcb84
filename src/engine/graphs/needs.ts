// Whether each node will find the values that it needs: in the set, or from a node that it waits for.

import type { Capabilities } from '../../backends/backend.js';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { STANDARD_VARIABLES } from '../../calibration/standard-variables.js';
import type { Experiment } from '../../experiments/experiment.js';
import { optionsFor, type Route } from '../runs/plan.js';
import { ancestorsOf, candidatesOf } from '../runs/walk.js';
import { INCIDENTAL, relianceOf } from '../status/dependencies.js';
import type { Doubts } from '../status/doubts.js';
import { slotOfRead } from '../status/inputs.js';
import type { FlatGraph } from './flatten.js';
import { type Rehearsal, rehearse } from './rehearse.js';

type Node = FlatGraph['nodes'][number];

const MOST_LISTED = 5;
/** A pulse works without these, so only a result that is built on them needs them. */
const POLISH = ['drag_coefficients', 'x90_amplitude_ratios'];

const listed = (items: ReadonlySet<string>): string =>
  [...items].slice(0, MOST_LISTED).join(', ') + (items.size > MOST_LISTED ? ', …' : '');

const variableOf = (read: string): string => slotOfRead(read, [])[1];

export class Needs {
  private readonly rehearsals = new Map<string, Rehearsal>();
  private readonly byNode = new Map<Node, (Rehearsal & { readonly names: readonly string[] })[]>();

  constructor(
    private readonly route: Route<Node>,
    private readonly experiments: ReadonlyMap<string, Experiment>,
    private readonly set: CalibrationSet,
    private readonly capabilities: Capabilities,
  ) {}

  drives(node: Node): boolean {
    return this.of(node).some(({ drives }) => drives);
  }

  /** What has no value, and will get none before the node runs. */
  unmet(node: Node): string[] {
    const { name, reads } = this.experiments.get(node.experiment) as Experiment;
    const written = new Set(ancestorsOf(this.route.nodes, node).flatMap(({ writes }) => writes));
    const isWritten = (variable: string): boolean =>
      [variable, ...(String(this.set.variable(variable).default).match(/\w+/g) ?? [])].some((own) => written.has(own));
    // Where a lab's own variable is missing, only that target is refused, unless the experiment declares it.
    const isStandard = (read: string): boolean => STANDARD_VARIABLES.some((known) => known.name === variableOf(read));
    const lacking = new Map<string, Set<string>>();
    for (const { names, missing } of this.of(node)) {
      for (const read of [...reads, ...missing.filter(isStandard)]) {
        const [owner, variable] = slotOfRead(read, names);
        if (!this.set.isDeclared(variable) || isWritten(variable) || this.set.has(owner, variable)) continue;
        lacking.set(variable, (lacking.get(variable) ?? new Set<string>()).add(owner));
      }
    }
    return [...lacking].map(([variable, owners]) => {
      return (
        `experiment: ${name} reads ${variable}, which has no value on ${listed(owners)} and which no earlier node ` +
        'writes; measure it first, or give it with "tuneup values import"'
      );
    });
  }

  /** A warning for each node that writes what this one needs, when neither waits for the other. */
  unordered(node: Node): string[] {
    const { nodes } = this.route;
    const ancestors = ancestorsOf(nodes, node);
    const declared = (this.experiments.get(node.experiment) as Experiment).reads;
    const isNeeded = (read: string): boolean => {
      const variable = variableOf(read);
      if (node.writes.some((result) => relianceOf(result, variable) === 'builtOn')) return true;
      if (ancestors.some(({ writes }) => writes.includes(variable))) return false;
      return declared.includes(read) || ![...INCIDENTAL, ...POLISH].includes(variable);
    };
    const needed = [...new Set([...declared, ...this.of(node).flatMap(({ used }) => used)])].filter(isNeeded);
    const touched = new Set(candidatesOf(this.route, node).flat());
    return nodes.flatMap((other) => {
      const shared = other.writes.filter((variable) => needed.some((read) => variableOf(read) === variable));
      const isOrdered = (): boolean =>
        other === node || ancestors.includes(other) || ancestorsOf(nodes, other).includes(node);
      if (shared.length === 0 || isOrdered()) return [];
      if (!candidatesOf(this.route, other).some(([target]) => touched.has(target))) return [];
      return (
        `${node.name} needs ${shared.join(', ')}, which ${other.name} writes, but neither waits for the other, so it ` +
        `may measure with the old value; list ${other.name} under "after" of ${node.name}`
      );
    });
  }

  /** A warning if the graph builds a gate on pulses that are in doubt, and does not measure them first. */
  doubtful(doubts: Doubts): string[] {
    const { nodes } = this.route;
    const found = new Set<string>();
    for (const node of nodes.filter(({ rescues }) => rescues === undefined)) {
      const measured = [node, ...ancestorsOf(nodes, node)].flatMap(({ writes }) => writes);
      const isFoundation = (variable: string): boolean =>
        !measured.includes(variable) && node.writes.some((result) => relianceOf(result, variable) === 'builtOn');
      for (const { names, used } of this.of(node)) {
        for (const [owner, variable] of used.map((read) => slotOfRead(read, names))) {
          const doubt = isFoundation(variable) && doubts(owner, variable);
          if (doubt) found.add(`${owner}.${variable} ${doubt}`);
        }
      }
    }
    if (found.size === 0) return [];
    return [`this graph builds on pulses that it does not measure: ${listed(found)}; "tuneup run" measures them again`];
  }

  /** Targets that are given the same options, and hold the same variables, are rehearsed once. */
  private of(node: Node): (Rehearsal & { readonly names: readonly string[] })[] {
    const experiment = this.experiments.get(node.experiment) as Experiment;
    const found =
      this.byNode.get(node) ??
      candidatesOf(this.route, node).map((names) => {
        const options = optionsFor(node, names[0]);
        const held = names.map((name) => Object.keys(this.set.entriesOf(name)).sort());
        const kind = JSON.stringify([node.experiment, Object.keys(options), held]);
        const rehearsal =
          this.rehearsals.get(kind) ?? rehearse(experiment, options, names, this.set, this.capabilities);
        this.rehearsals.set(kind, rehearsal);
        return { ...rehearsal, names };
      });
    this.byNode.set(node, found);
    return found;
  }
}
