import { mayChange } from './api.js';
import { type Child, h } from './dom.js';

const VERDICTS: Readonly<Record<string, string>> = { accept: 'accepted', refuse: 'refused', rescan: 'rescanned' };

export function pill(status: string): HTMLElement {
  const word = VERDICTS[status] ?? status;
  return h('span', { class: `pill ${word}` }, word);
}

export const cardHead = (title: Child, ...tools: Child[]): HTMLElement =>
  h('div', { class: 'head' }, h('h2', {}, title), tools);

export const empty = (text: string): HTMLElement => h('p', { class: 'empty' }, text);

export const timeText = (iso: string): string =>
  new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function tiles(figures: readonly (readonly [label: string, figure: Child])[]): HTMLElement[] {
  return figures.map(([label, figure]) => h('div', { class: 'tile' }, h('span', {}, label), h('strong', {}, figure)));
}

export interface Row {
  readonly cells: readonly Child[];
  readonly isCurrent?: boolean;
}

export function table(header: readonly string[], rows: readonly Row[]): HTMLElement {
  const heads = header.map((name) => h('th', { scope: 'col' }, name));
  const lines = rows.map(({ cells, isCurrent }) =>
    h('tr', { 'aria-current': isCurrent && 'true' }, ...cells.map((cell) => h('td', {}, cell))),
  );
  return h('table', {}, h('thead', {}, h('tr', {}, heads)), h('tbody', {}, lines));
}

/** Each choice is a value, or a value with its label. */
export function chooser(
  label: string,
  choices: readonly (string | readonly [string, string])[],
  chosen: string | undefined,
  onChoice: (value: string) => void,
): HTMLElement {
  const options = choices.map((choice) => {
    const [value, text] = typeof choice === 'string' ? [choice, choice] : choice;
    return h('option', { value, selected: value === (chosen ?? '') }, text);
  });
  const menu = h('select', { name: label, 'aria-label': label, onchange: (): void => onChoice(menu.value) }, options);
  return h('label', {}, label, menu);
}

export function showError(error: unknown): void {
  const box = document.getElementById('alert') as HTMLElement;
  const dismiss = h('button', { type: 'button', onclick: () => box.replaceChildren() }, 'Dismiss');
  box.replaceChildren(h('span', {}, error instanceof Error ? error.message : String(error)), dismiss);
}

/** A button that changes the lab. It is off without the token, and ignores clicks while its request is under way. */
export function action(label: string, change: () => Promise<unknown>, style = ''): HTMLButtonElement {
  const onclick = async (): Promise<void> => {
    if (button.ariaBusy === 'true') return;
    button.ariaBusy = 'true';
    document.getElementById('alert')?.replaceChildren();
    await change().catch(showError);
    button.ariaBusy = 'false';
    dispatchEvent(new Event('labchange'));
  };
  const title = mayChange() ? undefined : 'Open the address that "tuneup ui" printed to make changes';
  const button = h(
    'button',
    { type: 'button', class: style, name: label, disabled: !mayChange(), title, onclick },
    label,
  );
  return button;
}
