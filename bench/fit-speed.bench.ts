// The CPU time to fit each measured trace, gates and all, beside quantify-core's analysis of it.
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { table } from '../src/cli/table.js';
import { range } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { median } from '../src/common/statistics.js';
import { MEASURED_FOLDER, type Measured, measuredTraces } from '../test/fitting/measured.js';
import { qbloxPython } from '../test/support/qblox-python.js';

const REPEATS = 5;
const WARM_UPS = 5;
const BAR = 3;

/** From the build, as users run it. */
async function ourTimes(entries: readonly Measured[]): Promise<number[]> {
  const built = pathToFileURL(packagePath('dist', 'src', 'api', 'fitting.js'));
  const { traceKind }: typeof import('../src/api/fitting.js') = await import(built.href);
  const time = ({ kind, trace, variant }: Measured) => {
    const start = process.cpuUsage();
    traceKind(kind).fit(trace, variant);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e3;
  };
  const passes = range(WARM_UPS + REPEATS)
    .map(() => entries.map(time))
    .slice(WARM_UPS);
  return entries.map((_, index) => median(passes.map((pass) => pass[index])));
}

async function quantifyTimes(entries: readonly Measured[]): Promise<(number | null)[]> {
  const script = packagePath('bench', 'fitting', 'quantify_fits.py');
  // Idle BLAS threads spin, which would count against Quantify.
  const env = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MPLBACKEND: 'Agg', PYTHONWARNINGS: 'ignore' };
  const { stdout } = await execa(await qbloxPython(), [script, `${REPEATS}`], {
    input: JSON.stringify(entries),
    env,
    stderr: 'inherit',
  });
  return JSON.parse(stdout);
}

export default async function (): Promise<void> {
  if (!existsSync(MEASURED_FOLDER)) return console.log(`skipped: there is no ${MEASURED_FOLDER}`);
  const entries = measuredTraces();
  const ours = await ourTimes(entries);
  const both = (await quantifyTimes(entries)).flatMap((theirs, index) =>
    theirs === null ? [] : [{ kind: entries[index].kind, ours: ours[index], theirs }],
  );
  const mediansOf = (times: typeof both) => [
    median(times.map((time) => time.ours)),
    median(times.map((time) => time.theirs)),
  ];
  const row = (name: string, times: typeof both) => {
    const [mine, theirs] = mediansOf(times);
    return [name, times.length, mine.toFixed(2), theirs.toFixed(2), `${(theirs / mine).toFixed(1)}×`];
  };
  const kinds = [...new Set(both.map(({ kind }) => kind))];
  const rows = [
    ...kinds.map((name) =>
      row(
        name,
        both.filter(({ kind }) => kind === name),
      ),
    ),
    row('all', both),
  ];
  console.log(table(['kind', 'traces', 'Tuneup, median ms', 'quantify-core, median ms', 'faster'], rows));
  const [mine, theirs] = mediansOf(both);
  console.log(
    `the median trace: ${(theirs / mine).toFixed(1)} times faster (bar: ${BAR}) ${theirs >= BAR * mine ? 'met' : 'NOT MET'}`,
  );
  if (theirs < BAR * mine) process.exitCode = 1;
}
