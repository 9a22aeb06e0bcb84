/** How near the truth each variable must be. A value counts as known when its error is a third of that. */
export type Accuracy = Readonly<Record<string, { readonly absolute?: number; readonly relative?: number }>>;

export function allowedError(accuracy: Accuracy, variable: string, value: number): number {
  const { absolute = Infinity, relative } = Object.hasOwn(accuracy, variable) ? accuracy[variable] : {};
  return Math.min(absolute, relative === undefined ? Infinity : relative * Math.abs(value)) / 3;
}
