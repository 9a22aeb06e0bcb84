import { activeReset } from '../../../operations/gates.js';
import type { Operation } from '../../../operations/operation.js';
import { idle } from '../../../operations/pulses.js';
import { block, loop, type Section, timed } from '../../../schedule/schedule.js';
import { passiveWait, type ResetRequest, resetsActively, ringDown, withReset } from '../../toolkit/reset.js';

const RESET_LIFETIMES = 4;
/** An instrument's feedback network may carry only one result at a time. */
const BETWEEN_RESULTS = 400e-9;

/** The operations overlap, and each ends a little after the one before. */
export function staggered([first, ...rest]: readonly Operation[]): Operation {
  return block(first, ...rest.map((operation) => timed(operation, { anchor: 'end', offset: BETWEEN_RESULTS })));
}

/** A wait for the qubits that cannot use feedback, and then as many rounds of it as either of the others needs. */
export function pairReset(request: ResetRequest): Required<Pick<Section, 'overlay' | 'body'>> {
  const requests = request.values.qubits.map((qubit) => ({ ...request, values: request.values.of(qubit) }));
  const active = requests.filter(resetsActively);
  const waits = requests
    .filter((own) => !active.includes(own))
    .map(({ values }) => passiveWait(values, RESET_LIFETIMES));
  const wait = waits.length ? [idle(Math.max(...waits))] : [];
  if (active.length === 0) return { overlay: {}, body: wait };

  const alone = active.flatMap((own) => withReset(own, RESET_LIFETIMES, { body: [] }));
  const rounds = alone.flatMap(({ body }) => body.map((step) => (step.kind === 'loop' ? Number(step.count) : 1)));
  const overlay = alone.flatMap(({ overlay = {} }, index) =>
    Object.entries(overlay).map(([name, value]) => [`${active[index].values.target}.${name}`, value]),
  );
  const settle = idle(Math.max(...active.map(({ values }) => ringDown(values))));
  const round = staggered(active.map(({ values }) => activeReset(values.target)));
  return { overlay: Object.fromEntries(overlay), body: [...wait, settle, loop(Math.max(...rounds), round, settle)] };
}
