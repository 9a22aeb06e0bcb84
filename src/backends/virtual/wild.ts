// Puts a chip under the conditions of an ordinary lab: named ones, or a draw from its seed.
import { InputError } from '../../common/errors.js';
import { Random } from '../../common/random.js';
import { unknownName } from '../../common/suggest.js';
import {
  CONDITIONS,
  type Condition,
  type ConditionName,
  countPhotons,
  logBetween,
  type Setting,
} from './conditions.js';
import { isHealthy } from './health.js';
import type { ChipTruth, Feedline, QubitTruth } from './truth.js';

const MOST_AT_ONCE = 3;
const NAMES = Object.keys(CONDITIONS) as ConditionName[];

/** Without a size, one is drawn. Without qubits it holds for all; one of a feedline holds for all on their lines. */
export interface ConditionRequest {
  readonly name: ConditionName;
  readonly size?: number;
  readonly qubits?: readonly string[];
}

const conditionNamed = (name: ConditionName): Condition => CONDITIONS[name];
const isLineWide = (name: ConditionName): boolean => conditionNamed(name).feedline !== undefined;

/** Adds conditions from `choices`, each of another group, until there are `count`. */
function fill(
  held: readonly ConditionName[],
  choices: readonly ConditionName[],
  count: number,
  random: Random,
): ConditionName[] {
  const groupOf = (name: ConditionName): string => conditionNamed(name).group ?? name;
  const names = [...held];
  while (names.length < count) {
    const free = choices.filter((choice) => names.every((name) => groupOf(name) !== groupOf(choice)));
    names.push(free[random.below(free.length)]);
  }
  return names;
}

/** Each qubit gets from one to three: those of its feedline, and then some of its own. */
export function drawConditions({ seed, feedlines }: ChipTruth): ConditionRequest[] {
  const ofOneQubit = NAMES.filter((name) => !isLineWide(name));
  return feedlines.flatMap(({ qubits }, index) => {
    const random = new Random(seed, 'wild', index);
    // The only resonator of a line is never missing: nothing would be left to calibrate.
    const choices = NAMES.filter((name) => qubits.length > 1 || name !== 'missing-resonator');
    const shared = fill([], choices, MOST_AT_ONCE, random).filter(isLineWide);
    const own = qubits.flatMap((qubit) =>
      fill(shared, ofOneQubit, 1 + random.below(MOST_AT_ONCE), random)
        .slice(shared.length)
        .map((name) => ({ name, qubits: [qubit] })),
    );
    return [...shared.map((name) => ({ name, qubits })), ...own];
  });
}

function drawSize({ sizes, isSigned }: Condition, random: Random): number {
  return logBetween(random, ...sizes) * (isSigned && random.below(2) ? -1 : 1);
}

/** Changes a copy of a chip in place. */
class Wilderness {
  private readonly qubits: Map<string, QubitTruth>;
  private readonly lineOf: Map<string, Feedline>;

  constructor(private readonly truth: ChipTruth) {
    this.qubits = new Map(truth.qubits.map((qubit) => [qubit.name, qubit]));
    this.lineOf = new Map(truth.feedlines.flatMap((line) => line.qubits.map((name) => [name, line])));
    for (const qubit of truth.qubits) {
      if (!qubit.conditions) countPhotons(qubit, new Random(truth.seed, 'photons', qubit.name));
      qubit.conditions ??= {};
    }
  }

  apply({ name, size, qubits = [...this.qubits.keys()] }: ConditionRequest): void {
    const condition = conditionNamed(name);
    const lines = new Set(qubits.map((qubit) => this.line(qubit)));
    const groups = condition.feedline ? [...lines].map((line) => line.qubits) : qubits.map((qubit) => [qubit]);
    for (const group of groups) {
      const [line, members] = [this.line(group[0]), group.map((member) => this.qubit(member))];
      // A qubit that is broken already stays broken in its own way.
      if (!condition.feedline && !members[0].healthy) continue;
      const random = new Random(this.truth.seed, 'condition', name, group[0]);
      const drawn = size ?? drawSize(condition, random);
      condition.feedline?.(line, drawn, random, members);
      for (const qubit of members) {
        condition.qubit?.(qubit, { size: drawn, random, line, links: this.links(qubit) });
        qubit.conditions = { ...qubit.conditions, [name]: drawn };
      }
    }
  }

  judgeHealth(): void {
    for (const qubit of this.truth.qubits) {
      const line = this.line(qubit.name);
      const onLine = line.qubits.map((name) => this.qubit(name));
      qubit.healthy &&= isHealthy(qubit, line, onLine);
    }
  }

  private links({ name }: QubitTruth): Setting['links'] {
    return this.truth.couplings
      .filter(({ control, target }) => control === name || target === name)
      .map((coupling) => ({
        coupling,
        neighbour: this.qubit(coupling.control === name ? coupling.target : coupling.control),
      }));
  }

  private qubit(name: string): QubitTruth {
    return this.qubits.get(name) as QubitTruth;
  }

  private line(name: string): Feedline {
    return this.lineOf.get(name) as Feedline;
  }
}

/** The chip with photons in its resonators, and under these conditions. */
export function withConditions(
  tidy: ChipTruth,
  conditions: readonly (ConditionName | ConditionRequest)[] = drawConditions(tidy),
): ChipTruth {
  const truth: ChipTruth = JSON.parse(JSON.stringify(tidy));
  const wilderness = new Wilderness(truth);
  const requests = conditions.map((request) => (typeof request === 'string' ? { name: request } : request));
  const unknown = requests.find(({ name }) => !NAMES.includes(name));
  if (unknown) throw new InputError(unknownName('condition', unknown.name, NAMES));
  for (const request of requests.toSorted((a, b) => NAMES.indexOf(a.name) - NAMES.indexOf(b.name))) {
    wilderness.apply(request);
  }
  wilderness.judgeHealth();
  return truth;
}
