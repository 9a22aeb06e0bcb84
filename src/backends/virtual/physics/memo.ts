/** The value under `key`, made on first use. */
export function memo<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const known = cache.get(key);
  if (known !== undefined) return known;
  const value = make();
  cache.set(key, value);
  return value;
}

/** A cache under three keys, without the cost of joining them into a string. */
export class Memo3<Value> {
  private readonly root = new Map<unknown, Map<unknown, Map<unknown, Value>>>();

  get(first: unknown, second: unknown, third: unknown, make: () => Value): Value {
    const known = this.root.get(first)?.get(second)?.get(third);
    if (known !== undefined) return known;
    const branch = memo(this.root, first, () => new Map<unknown, Map<unknown, Value>>());
    const leaves = memo(branch, second, () => new Map<unknown, Value>());
    return memo(leaves, third, make);
  }
}
