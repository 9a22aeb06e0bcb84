// The address holds all that is selected, so any view can be bookmarked or sent to a colleague.
import type { LabDocument, StatusDocument } from '../api-types.js';
import { type Query, queryText } from './api.js';

export type Route = Readonly<Record<string, string | undefined>>;

export interface View {
  readonly element: HTMLElement;
  /** Called when the address or the lab has changed, one call at a time. */
  refresh(route: Route, status: StatusDocument): Promise<void>;
}

export type ViewFactory = (lab: LabDocument) => View;

export function currentRoute(): { page: string; route: Route } {
  const [page, query] = location.hash.replace(/^#\/?/, '').split('?');
  return { page, route: Object.fromEntries(new URLSearchParams(query)) };
}

export const linkTo = (page: string, query: Query = {}): string => `#/${page}${queryText(query)}`;

/** This page, with some of its selections changed. */
export function linkWith(changes: Query): string {
  const { page, route } = currentRoute();
  return linkTo(page || 'chip', { ...route, ...changes });
}

export function select(changes: Query): void {
  location.hash = linkWith(changes);
}
