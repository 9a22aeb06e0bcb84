import { InputError } from '../../../common/errors.js';
import type { ChipTruth, Crosstalk, Feedline, QubitTruth } from '../truth.js';
import { ReadoutLine } from './resonator.js';

/** A coupling, as one of its qubits sees it. */
export interface Link {
  readonly qubit: QubitTruth;
  readonly strength: number;
  readonly incoming: Crosstalk;
  readonly outgoing: Crosstalk;
}

/** The truth, by the name of a qubit. */
export class Chip {
  private readonly parts = new Map<string, { qubit: QubitTruth; feedline?: Feedline; links: Link[] }>();

  constructor({ qubits, feedlines, couplings }: ChipTruth) {
    for (const qubit of qubits) this.parts.set(qubit.name, { qubit, links: [] });
    for (const feedline of feedlines) for (const name of feedline.qubits) this.part(name).feedline = feedline;
    for (const { control, target, strength, ontoControl, ontoTarget } of couplings) {
      this.part(control).links.push({
        qubit: this.qubit(target),
        strength,
        incoming: ontoControl,
        outgoing: ontoTarget,
      });
      this.part(target).links.push({
        qubit: this.qubit(control),
        strength,
        incoming: ontoTarget,
        outgoing: ontoControl,
      });
    }
  }

  get names(): string[] {
    return [...this.parts.keys()];
  }

  qubit(name: string): QubitTruth {
    return this.part(name).qubit;
  }

  links(name: string): readonly Link[] {
    return this.part(name).links;
  }

  readoutLine(name: string): ReadoutLine {
    const { qubit, feedline } = this.part(name);
    if (!feedline) throw new InputError(`the virtual chip has no feedline for ${name}`);
    return new ReadoutLine(
      qubit,
      feedline,
      feedline.qubits.map((other) => this.qubit(other)),
    );
  }

  private part(name: string): { qubit: QubitTruth; feedline?: Feedline; links: Link[] } {
    const part = this.parts.get(name);
    if (!part) throw new InputError(`the virtual chip has no qubit ${name}`);
    return part;
  }
}
