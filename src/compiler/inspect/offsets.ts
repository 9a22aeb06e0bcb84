import type { Complex } from '../../common/numbers.js';
import type { Line } from '../../operations/operation.js';
import { occurrencesAt } from '../points.js';
import { actionsIn, type Program, pointCount } from '../program.js';
import { at } from '../swept.js';
import { type ChosenPoint, isOnLine } from './point.js';

/** The offset that earlier points of the shot have left on a line. */
export function heldOffset({ segments }: Program, chosen: ChosenPoint, line: Line): Complex {
  for (let index = chosen.index; index >= 0; index--) {
    const { events } = segments[index];
    if (!actionsIn(events).some((action) => action.kind === 'offset' && isOnLine(action, line))) continue;
    for (let point = (index === chosen.index ? chosen.point : pointCount(segments[index])) - 1; point >= 0; point--) {
      for (const { action } of occurrencesAt(events, point).reverse()) {
        if (action.kind === 'offset' && isOnLine(action, line)) {
          return { real: at(action.i, point), imag: at(action.q, point) };
        }
      }
    }
  }
  return { real: 0, imag: 0 };
}
