import { activeReset } from '../../../operations/gates.js';
import type { Operation } from '../../../operations/operation.js';
import { idle } from '../../../operations/pulses.js';
import { block, loop, type Section, timed } from '../../../schedule/schedule.js';
import { feedbackFor, passiveWait, type ResetRequest, splitSettle } from '../../toolkit/reset.js';

const RESET_LIFETIMES = 4;
/** An instrument's feedback network may carry only one result at a time. */
const BETWEEN_RESULTS = 400e-9;

/** The operations overlap, and each ends a little after the one before. */
export function staggered([first, ...rest]: readonly Operation[]): Operation {
  return block(first, ...rest.map((operation) => timed(operation, { anchor: 'end', offset: BETWEEN_RESULTS })));
}

/** A wait for the qubits that cannot use feedback, and then as many rounds of it as either of the others needs. */
export function pairReset(request: ResetRequest): Required<Pick<Section, 'overlay' | 'body'>> {
  const qubits = request.values.qubits.map((qubit) => {
    const values = request.values.of(qubit);
    return { values, feedback: feedbackFor({ ...request, values }) };
  });
  const active = qubits.flatMap(({ values, feedback }) => (feedback ? [{ values, ...feedback }] : []));
  const waits = qubits.flatMap(({ values, feedback }) => (feedback ? [] : [passiveWait(values, RESET_LIFETIMES)]));
  const wait = waits.length ? [idle(Math.max(...waits))] : [];
  if (active.length === 0) return { overlay: {}, body: wait };

  // Both pulses are held back alike, which keeps the two results apart.
  const settle = Math.max(...active.map((own) => own.settle));
  const { held, rest } = splitSettle(active[0].values, settle);
  const overlay = active.flatMap(({ values, threshold }) => [
    [`${values.target}.acquisition_thresholds`, threshold],
    [`${values.target}.feedback_latencies`, values.number('feedback_latencies') + held],
  ]);
  const round = staggered(active.map(({ values }) => activeReset(values.target)));
  const rounds = loop(Math.max(...active.map((own) => own.rounds)), round, idle(rest));
  return { overlay: Object.fromEntries(overlay), body: [...wait, idle(settle), rounds] };
}
