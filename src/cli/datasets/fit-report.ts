// What `tuneup fit` prints and draws, for one fit or several, from any kind of file.
import { InputError } from '../../common/errors.js';
import type { Plot } from '../../plots/plot.js';
import { EXIT, note, respond } from '../output.js';

export interface Reported {
  /** What `--select` takes to give this one alone. */
  readonly name: string;
  /** For its plots' titles. */
  readonly subject?: string;
  readonly document: { readonly status: string };
  readonly lines: string[];
  readonly plots: readonly Plot[];
}

export interface Report {
  readonly kind: string;
  readonly fits: readonly Reported[];
  /** The fit of them all together, if they are repeats. It then gives the result. */
  readonly pooled?: Reported;
  /** Of the file as a whole. */
  readonly warnings?: readonly string[];
}

/** Several fits get a file each, named FILE-NAME.svg. */
async function draw(file: string, fits: readonly Reported[]): Promise<void> {
  const [{ writePlots }, { STANDARD_OUTPUT }] = await Promise.all([
    import('./plot-files.js'),
    import('../write-file.js'),
  ]);
  const [first] = fits;
  if (fits.length === 1) return void writePlots(file, first.subject, first.plots, first.lines);
  if (file === STANDARD_OUTPUT)
    throw new InputError(`--plot - draws one fit, and this gives ${fits.length}; add --select ${first.name}`);
  const taken = new Set<string>();
  const written = fits.flatMap(({ name, subject, plots, lines }) => {
    let suffix = name.replace(/[^\p{L}\p{N}.=+-]+/gu, '_').slice(0, 100);
    while (taken.has(suffix.toLowerCase())) suffix += '_';
    taken.add(suffix.toLowerCase());
    return plots.length === 0 ? [] : writePlots(file.replace(/(\.\w+)?$/, `-${suffix}$1`), subject, plots, lines);
  });
  note(`Drew ${written.length} plots, from ${written[0]} to ${written.at(-1)}.`);
}

/** The exit status is that of a refusal unless every fit is accepted. */
export async function reportFits({ kind, fits, pooled, warnings = [] }: Report, plotFile?: string): Promise<void> {
  const deciding = pooled ? [pooled] : fits;
  if (plotFile !== undefined) await draw(plotFile, deciding);
  const status = deciding.every(({ document }) => document.status === 'accepted') ? 'accepted' : 'refused';
  if (status === 'refused') process.exitCode = EXIT.refused;
  if (fits.length === 1) return respond(fits[0].document, fits[0].lines.join('\n'));
  const lines = fits.flatMap(({ name, lines: own }) => own.map((line) => `${name}: ${line}`));
  respond(
    { kind, status, values: {}, warnings, ...pooled?.document, fits: fits.map(({ document }) => document) },
    [...(pooled?.lines ?? []), ...lines].join('\n'),
  );
}
