const PREFIXES: Record<string, readonly (readonly [number, string])[]> = {
  Hz: [
    [1e9, 'GHz'],
    [1e6, 'MHz'],
    [1e3, 'kHz'],
    [1, 'Hz'],
  ],
  s: [
    [1, 's'],
    [1e-3, 'ms'],
    [1e-6, 'µs'],
    [1e-9, 'ns'],
  ],
};

/** The multiple of an SI unit in which a physicist reads a value of this size. */
export function displayUnit(value: number, unit: string): { scale: number; label: string } {
  if (!Object.hasOwn(PREFIXES, unit) || value === 0) return { scale: 1, label: unit === 'none' ? '' : unit };
  const prefixes = PREFIXES[unit];
  const [scale, label] = prefixes.find(([size]) => Math.abs(value) >= size) ?? prefixes[prefixes.length - 1];
  return { scale, label };
}

/** `4.962 GHz` */
export function formatQuantity(value: number, unit = 'none', digits = 4): string {
  const { scale, label } = displayUnit(value, unit);
  return `${Number((value / scale).toPrecision(digits))} ${label}`.trim();
}

/** `131.5 ± 4.2 µs`: the error to two digits, and the value to the same place. */
export function formatMeasured(value: number, error: number | undefined, unit = 'none'): string {
  if (error === undefined || !(error > 0) || !Number.isFinite(error)) return formatQuantity(value, unit, 10);
  const { scale, label } = displayUnit(value, unit);
  const decimals = Math.min(20, Math.max(0, 1 - Math.floor(Math.log10(error / scale))));
  return `${(value / scale).toFixed(decimals)} ± ${(error / scale).toFixed(decimals)} ${label}`.trim();
}
