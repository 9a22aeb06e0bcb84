// How often the fits are wrong, how often they refuse, and whether their errors are honest.
import { existsSync } from 'node:fs';
import { TRACE_KINDS } from '../src/api/fitting.js';
import { table } from '../src/cli/table.js';
import { range } from '../src/common/numbers.js';
import { fitMeasured, MEASURED_FOLDER, measuredTraces, wrongValues } from '../test/fitting/measured.js';
import { outcomeOf, score, syntheticTrace } from './fitting/synthetic.js';

const TRACES = 10_000;
const BASELINES = 3000;

const percent = (share: number, decimals = 1) => `${(100 * share).toFixed(decimals)}%`;

function judge(what: string, figure: string, bar: string, isMet: boolean): void {
  console.log(`${what}: ${figure} (bar: ${bar}) ${isMet ? 'met' : 'NOT MET'}`);
  if (!isMet) process.exitCode = 1;
}

function synthetic(seed: number): void {
  const outcomes = range(TRACES).map((index) => outcomeOf(syntheticTrace(seed, index)));
  const rows = Object.keys(TRACE_KINDS).map((kind) => {
    const { traces, accepted, wrong, clearAccepted, coverage } = score(
      outcomes.filter((outcome) => outcome.kind === kind),
    );
    return [kind, traces, accepted, wrong, percent(clearAccepted), percent(coverage)];
  });
  console.log(`${TRACES} synthetic traces, seed ${seed}`);
  console.log(table(['kind', 'traces', 'accepted', 'wrong', 'clear accepted', '1σ coverage'], rows));
  const { wrong, clearAccepted, coverage } = score(outcomes);
  judge(
    'accepted with no signal, or over 5 errors off',
    percent(wrong / TRACES, 2),
    'at most 0.1%',
    wrong <= TRACES / 1000,
  );
  judge('clear traces accepted', percent(clearAccepted), 'at least 95%', clearAccepted >= 0.95);
  judge('values within 1σ', percent(coverage), '60–76%', coverage >= 0.6 && coverage <= 0.76);
}

/** Traces that hold nothing but a restless baseline. */
function baselines(seed: number): void {
  for (const baseline of ['walk', 'step'] as const) {
    const outcomes = range(BASELINES).map((index) => outcomeOf(syntheticTrace(seed, index, baseline)));
    const shares = Object.keys(TRACE_KINDS).map((kind) => {
      const { traces, accepted } = score(outcomes.filter((outcome) => outcome.kind === kind));
      return accepted / traces;
    });
    const worst = Math.max(...shares);
    const figure = `${score(outcomes).accepted} of ${BASELINES}, and ${percent(worst)} in the worst kind`;
    judge(`${baseline}s that pass for a signal`, figure, 'under 1% of each kind', worst < 0.01);
  }
}

function measured(): void {
  const results = measuredTraces().map((entry) => ({ entry, fit: fitMeasured(entry) }));
  const wrong = results.filter(({ entry, fit }) => wrongValues(entry, fit).length > 0).length;
  const [good, empty] = ['fit', 'refuse'].map((label) => results.filter(({ entry }) => entry.expect === label));
  const count = (among: typeof results, status: string) => among.filter(({ fit }) => fit.status === status).length;
  const [accepted, refused] = [count(good, 'accepted'), count(empty, 'refused')];
  console.log(`\n${results.length} measured traces`);
  judge('with a wrong value', `${wrong}`, '0', wrong === 0);
  judge('refused, of those with no answer', `${refused} of ${empty.length}`, 'all', refused === empty.length);
  judge('accepted, of the rest', `${accepted} of ${good.length}`, 'at least 95%', accepted >= 0.95 * good.length);
}

export default async function (): Promise<void> {
  const seed = Number(process.env.SEED ?? 100);
  synthetic(seed);
  baselines(seed);
  if (existsSync(MEASURED_FOLDER)) measured();
  else console.log(`\nmeasured traces: skipped, there is no ${MEASURED_FOLDER}`);
}
