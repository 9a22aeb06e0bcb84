// JSON that keeps Infinity and NaN, which an experiment's options may hold and plain JSON turns into null.
const MARK = '$number';

export function toExactJson(data: unknown): string {
  return JSON.stringify(data, (_, value) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return { [MARK]: String(value) };
    return value instanceof Float64Array ? Array.from(value) : value;
  });
}

export function fromExactJson<Data = unknown>(text: string): Data {
  if (!text.includes(MARK)) return JSON.parse(text);
  return JSON.parse(text, (_, value) => (typeof value?.[MARK] === 'string' ? Number(value[MARK]) : value));
}
