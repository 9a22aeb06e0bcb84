import type { LabDocument } from '../api-types.js';
import { svg } from './dom.js';

export interface Paint {
  /** A CSS colour, with one that can be read on it. */
  readonly fill?: string;
  readonly ink?: string;
  readonly text: string;
  readonly isRefused: boolean;
}

type Place = LabDocument['qubits'][number];

const RADIUS = 0.36;
const MOST_LABELLED = 140;
const SMALLEST_WIDTH = 7;
const ARROWS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

function viewBox(places: readonly Place[]): string {
  const [[left, width], [top, height]] = (['x', 'y'] as const).map((axis) => {
    const [low, high] = [Math.min, Math.max].map((pick) => pick(0, ...places.map((place) => place[axis])));
    const span = Math.max(high - low + 1.1, axis === 'x' ? SMALLEST_WIDTH : 0);
    return [(low + high - span) / 2, span];
  });
  return `${left} ${top} ${width} ${height}`;
}

/** The chip, drawn once and repainted. It is one stop for Tab, and arrow keys move within it. */
export class ChipMap {
  readonly element: SVGElement;
  private readonly marks = new Map<string, SVGElement>();
  private readonly places: Place[];

  constructor(
    { qubits, couplings }: LabDocument,
    private readonly onSelect: (target: string) => void,
  ) {
    const byName = new Map(qubits.map((qubit) => [qubit.name, qubit]));
    this.places = [...qubits];
    const edges = couplings.map((pair) => {
      const [a, b] = pair.map((name) => byName.get(name) as Place);
      return this.mark(pair.join('-'), 'pair', svg('line', { x1: a.x, y1: a.y, x2: b.x, y2: b.y }));
    });
    const nodes = qubits.map(({ name, x, y }) => {
      const size = Math.min(0.29, 1.05 / name.length);
      const label = qubits.length <= MOST_LABELLED && svg('text', { x, y: y + 0.3 * size, 'font-size': size }, name);
      const circle = (part: string, r: number): SVGElement => svg('circle', { class: part, cx: x, cy: y, r });
      return this.mark(name, 'qubit', circle('halo', RADIUS + 0.1), circle('body', RADIUS), label);
    });
    const attributes = { class: 'map', viewBox: viewBox(qubits), role: 'listbox', 'aria-label': 'Chip map' };
    this.element = svg('svg', { ...attributes, onkeydown: (event: KeyboardEvent) => this.move(event) }, edges, nodes);
  }

  paint(selected: string, paintOf: (target: string) => Paint): void {
    for (const [target, mark] of this.marks) {
      const { fill = '', ink = '', text, isRefused } = paintOf(target);
      mark.style.setProperty('--fill', fill);
      mark.style.setProperty('--ink', ink);
      mark.classList.toggle('refused', isRefused);
      mark.ariaSelected = String(target === selected);
      mark.tabIndex = target === selected ? 0 : -1;
      (mark.firstChild as SVGElement).textContent = `${target}: ${text}`;
    }
  }

  private mark(target: string, kind: string, ...shapes: (SVGElement | false)[]): SVGElement {
    const attributes = { class: kind, role: 'option', 'data-key': target, onclick: () => this.onSelect(target) };
    const mark = svg('g', attributes, svg('title'), shapes);
    this.marks.set(target, mark);
    return mark;
  }

  /** Arrows go to the nearest qubit in their direction; Page Up and Page Down step through all qubits and pairs. */
  private move(event: KeyboardEvent): void {
    const current = (event.target as SVGElement).dataset.key ?? '';
    const step = { PageUp: -1, PageDown: 1 }[event.key];
    const names = [...this.marks.keys()];
    const next = step ? names.at((names.indexOf(current) + step) % names.length) : this.towards(current, event.key);
    if (step || event.key in ARROWS) event.preventDefault();
    if (next === undefined) return;
    this.marks.get(next)?.focus();
    this.onSelect(next);
  }

  private towards(current: string, key: string): string | undefined {
    if (!(key in ARROWS)) return undefined;
    const from = this.places.find(({ name }) => name === current) ?? this.places[0];
    const [dx, dy] = ARROWS[key];
    const ahead = this.places.flatMap(({ name, x, y }) => {
      const along = (x - from.x) * dx + (y - from.y) * dy;
      const aside = Math.abs((x - from.x) * dy - (y - from.y) * dx);
      return along > 0.2 ? [{ name, distance: along + 2 * aside }] : [];
    });
    return ahead.sort((a, b) => a.distance - b.distance)[0]?.name;
  }
}
