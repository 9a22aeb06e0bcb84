// Operations in a physicist's words.
import { formatQuantity } from '../../common/units.js';
import type { Action } from '../program.js';
import { at, type Swept } from '../swept.js';
import type { GateNote } from '../tree.js';

/** Control characters would upset a terminal, and XML cannot hold them. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD');

export const degrees = (radians: number): string => `${Number(((radians * 180) / Math.PI).toFixed(2))}°`;
export const timeText = (nanoseconds: number): string =>
  nanoseconds === 0 ? '0 ns' : formatQuantity(nanoseconds / 1e9, 's', 7);
export const frequencyText = (hertz: number): string =>
  hertz >= 1e12 ? `${formatQuantity(hertz / 1e12, 'none', 10)} THz` : formatQuantity(hertz, 'Hz', 10);

/** A gate's parameters; `theta` and `phi` are taken for angles. */
export function gateArguments({ parameters }: GateNote, point: number): string {
  return Object.entries(parameters)
    .map(([name, swept]) =>
      name === 'theta' || name === 'phi' ? degrees(at(swept, point)) : `${name} ${formatQuantity(at(swept, point))}`,
    )
    .join(', ');
}

export function actionDetail(action: Action, point: number): string {
  const number = (swept: Swept): string => formatQuantity(at(swept, point));
  switch (action.kind) {
    case 'pulse': {
      const { envelope, amplitude, phase } = action;
      const parts = [
        `${envelope.shape}, amplitude ${number(amplitude)}`,
        at(phase, point) !== 0 && `phase ${degrees(at(phase, point))}`,
        envelope.shape === 'gaussian' && envelope.drag && `DRAG ${number(envelope.drag)}`,
        envelope.shape === 'flat-top' && `rise ${timeText(at(envelope.rise, point))}`,
      ];
      return parts.filter(Boolean).join(', ');
    }
    case 'acquire':
      return `${action.protocol}, ${action.channel === null ? 'not stored' : `${action.binMode} to ${action.channel}`}`;
    case 'offset':
      return `I ${number(action.i)}, Q ${number(action.q)}`;
    case 'set-frequency':
      return frequencyText(at(action.frequency, point));
    case 'shift-phase':
      return degrees(at(action.phase, point));
    default:
      return '';
  }
}
