// Pages are built from nodes, never from markup, so a user's text cannot become anything else.

export type Child = Node | string | number | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | number | boolean | undefined | ((event: never) => unknown)>>;

function nodesOf(child: Child): (Node | string)[] {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  return child === false || child === undefined ? [] : [child instanceof Node ? child : String(child)];
}

/** A function under `onclick` listens for `click`. */
function filled<Made extends Element>(element: Made, attributes: Attributes, children: Child): Made {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value as EventListener);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  for (const node of nodesOf(children)) element.append(node);
  return element;
}

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

const shown = new WeakMap<Element, string>();

const focusKey = (element: Element | null): string | undefined =>
  element?.getAttribute('data-key') ?? element?.getAttribute('name') ?? element?.getAttribute('href') ?? undefined;

/** Redraws a region when what it shows has changed. Focus stays on the same control, and an unchanged plot keeps its zoom. */
export function draw(region: Element, showing: unknown, content: () => Child): void {
  const state = JSON.stringify(showing) ?? '';
  if (shown.get(region) === state) return;
  shown.set(region, state);
  const focused = region.contains(document.activeElement) ? focusKey(document.activeElement) : undefined;
  region.replaceChildren(...nodesOf(content()));
  if (focused === undefined) return;
  const controls = [...region.querySelectorAll<HTMLElement>('[data-key], [name], [href]')];
  controls.find((control) => focusKey(control) === focused)?.focus({ preventScroll: true });
}
