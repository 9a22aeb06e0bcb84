// The value of `tuneup fit --near`.
import { InputError } from '../../common/errors.js';
import { extent } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { unitOfAxis } from '../../datasets/files/sweep-column.js';
import { findUnit } from '../../datasets/files/units.js';
import type { Trace } from '../../datasets/trace.js';
import type { TraceKind } from '../../fitting/kinds.js';

/** In SI units. It must lie in a trace's sweep, which catches a unit that was left out. */
export function nearOf(text: string, name: string, kind: TraceKind, files: readonly { trace: Trace }[]): number {
  if (!kind.takesNear) throw new InputError(`${name} has only one answer, so --near does not apply`);
  const base = unitOfAxis(kind.axis);
  const [, digits, suffix] = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i.exec(text) ?? [];
  const unit = suffix ? findUnit(suffix) : { base, scale: 1 };
  if (digits === undefined || !unit || unit.base !== base)
    throw new InputError(
      `--near ${JSON.stringify(text)} is not ${base ? 'a frequency such as 7.035GHz' : 'a plain number'}`,
    );
  const near = Number(digits) * unit.scale;
  const windows = files.map(({ trace }) => extent(trace.x));
  if (windows.some(([low, high]) => near >= low && near <= high)) return near;
  const sweep = windows[0].map((end) => formatQuantity(end, base, 7)).join(' to ');
  throw new InputError(`--near ${text} is outside the sweep, ${sweep}${base && !suffix ? ': give it a unit' : ''}`);
}
