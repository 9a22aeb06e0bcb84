// Loaded, internal and coupling Q of simulated resonators, beside those of resonator_tools and the truth.
import { execa } from 'execa';
import { fitResonator } from '../src/api/fitting.js';
import { table } from '../src/cli/table.js';
import { linspace, range } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { pythonEnvironment } from '../src/common/python.js';
import { Random } from '../src/common/random.js';
import { median } from '../src/common/statistics.js';
import { NO_RIPPLE, scanOf } from './fitting/feedline.js';
import { logUniform } from './fitting/scenes.js';

const VARIANTS = ['notch', 'reflection'] as const;
const NAMES = ['loadedQ', 'internalQ', 'couplingQ'] as const;
const TRACES = 20;
/** The median difference between the two that is allowed. */
const BAR = 0.02;

function caseOf(variant: (typeof VARIANTS)[number], index: number) {
  const random = new Random('quality factors', variant, index);
  const [frequency, loaded, coupling] = [
    random.between(4e9, 8e9),
    logUniform(random, 3e3, 5e5),
    random.between(0.2, 0.9),
  ];
  const linewidth = frequency / loaded;
  // resonator_tools corrects a notch for mismatched ports, and not a reflection.
  const resonators = [
    { frequency, linewidth, coupling, mismatch: variant === 'notch' ? random.between(-0.5, 0.5) : 0 },
  ];
  const feedline = { geometry: variant, resonators, delay: random.between(0, 60e-9), ripple: NO_RIPPLE, noise: 0.003 };
  const trace = scanOf(random, feedline, linspace(frequency - 8 * linewidth, frequency + 8 * linewidth, 801));
  // It is told the cable's delay, which Tuneup is not. Left to find it, it is 3% off in reflection.
  return { variant, trace, delay: feedline.delay, truth: [loaded, loaded / (1 - coupling), loaded / coupling] };
}

export default async function (): Promise<void> {
  const cases = VARIANTS.flatMap((variant) => range(TRACES).map((index) => caseOf(variant, index)));
  const python = await pythonEnvironment(['resonator-tools==2.2.0']);
  const { stdout } = await execa(python, [packagePath('bench', 'fitting', 'with_resonator_tools.py')], {
    input: JSON.stringify(cases),
    env: { MPLBACKEND: 'Agg', PYTHONWARNINGS: 'ignore' },
  });
  const theirs: number[][] = JSON.parse(stdout);
  const results = cases.map(({ variant, trace, truth }, index) => {
    const fit = fitResonator(trace, { variant });
    const ours = NAMES.map((name) => (fit.status === 'accepted' && fit.values[name]?.value) || Infinity);
    return { variant, truth, ours, theirs: theirs[index] };
  });
  const rows = VARIANTS.flatMap((variant) =>
    NAMES.map((name, k) => {
      const own = results.filter((result) => result.variant === variant);
      const gap = (a: 'ours' | 'theirs', b: 'theirs' | 'truth') =>
        median(own.map((result) => Math.abs(result[a][k] / result[b][k] - 1)));
      return { variant, name, gaps: [gap('ours', 'theirs'), gap('ours', 'truth'), gap('theirs', 'truth')] };
    }),
  );
  console.log(`${TRACES} simulated traces of each variant; median differences`);
  const cells = rows.map(({ variant, name, gaps }) => [
    variant,
    name,
    ...gaps.map((gap) => `${(100 * gap).toFixed(2)}%`),
  ]);
  console.log(table(['variant', 'value', 'between the two', 'Tuneup from truth', 'resonator_tools from truth'], cells));
  const isMet = rows.every(({ gaps }) => gaps[0] <= BAR);
  console.log(`the two agree (bar: ${100 * BAR}%) ${isMet ? 'met' : 'NOT MET'}`);
  if (!isMet) process.exitCode = 1;
}
