// `tuneup fit` on one of Tuneup's own netCDF files.
import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { pointsIn } from '../../datasets/dataset.js';
import { type FileFit, fitDatasetFile } from '../../engine/datasets/fit-file.js';
import type { Experiment } from '../../experiments/experiment.js';
import { isLab } from '../../store/lab-files.js';
import { entryDocument } from '../../web/documents/values.js';
import { reportFits } from './fit-report.js';

export interface FitOptions {
  readonly select?: string;
  readonly plot?: string;
}

/** These say how to read a bare trace. */
const TRACE_OPTIONS = ['variant', 'near', 'dimension', 'sweep', 'signal', 'unit'];

/** By experiment, the names that a fit of a bare trace gives to the same quantities. */
const TRACE_NAMES: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  'resonator-spectroscopy': { resonator_frequencies: 'frequency', resonator_linewidths: 'linewidth' },
  'qubit-spectroscopy': { xy_pulse_frequencies: 'frequency' },
  rabi: { x180_pulse_amplitudes: 'piAmplitude' },
  ramsey: { xy_pulse_frequencies: 'qubitFrequency', frequency_splittings: 'splitting' },
  't2-star': { t2_star: 't2Star' },
  'error-amplification': { x180_pulse_amplitudes: 'piAmplitude' },
  'x90-amplification': { x90_amplitude_ratios: 'x90AmplitudeRatio' },
  echo: { t2_echo: 't2Echo' },
  drag: { drag_coefficients: 'drag' },
  'iq-distribution': { assignment_fidelities: 'assignmentFidelity' },
  'randomized-benchmarking': { clifford_errors: 'errorPerClifford' },
};

async function labExperiment(folder: string, name: string): Promise<Experiment> {
  if (!isLab(folder)) throw new InputError(`${name} is a lab's own experiment; name that lab with --lab`);
  const [{ Lab }, { experimentFinder }] = await Promise.all([
    import('../../engine/lab/lab.js'),
    import('./experiments.js'),
  ]);
  const lab = Lab.open(folder);
  lab.close();
  return experimentFinder(lab)(name);
}

function documentOf(kind: string, { id, experiment, dataset, verdict }: FileFit) {
  const { target, round, sections } = dataset;
  const { values = {}, metrics = undefined } = verdict.kind === 'accept' ? verdict : {};
  const renamed = Object.entries(Object.hasOwn(TRACE_NAMES, experiment) ? TRACE_NAMES[experiment] : {}).flatMap(
    ([variable, name]) => (values[variable] ? [[name, values[variable]]] : []),
  );
  const swept = sections.flatMap(({ axes }) => axes.flatMap(({ coordinates }) => coordinates.map(({ name }) => name)));
  return {
    kind,
    fit: id,
    target,
    round,
    status: verdict.kind === 'accept' ? 'accepted' : 'refused',
    verdict: verdict.kind,
    reason: verdict.kind === 'accept' ? undefined : verdict.reason,
    values: { ...Object.fromEntries(renamed), ...values },
    metrics,
    points: sum(sections.map(pointsIn)),
    columns: [...new Set(swept), 'i', 'q'],
  };
}

function linesOf({ verdict, unitOf }: FileFit): string[] {
  if (verdict.kind === 'refuse') return [`refused: ${verdict.reason}`];
  if (verdict.kind === 'rescan') return [`not accepted, and a run would scan again: ${verdict.reason}`];
  const lines = Object.entries(verdict.values).map(
    ([name, entry]) => `${name} = ${entryDocument(entry, unitOf(name)).text}`,
  );
  return lines.length > 0 ? lines : ['accepted, with no value to write'];
}

/** False, with nothing done, if the file is not one of Tuneup's. */
export async function fitOwnFile(kind: string, file: string, options: FitOptions, labFolder: string): Promise<boolean> {
  const { select, plot } = options;
  const fits = await fitDatasetFile(file, {
    experiment: kind,
    select,
    ownExperiment: (name) => labExperiment(labFolder, name),
  });
  if (!fits) return false;
  const needless = TRACE_OPTIONS.find((name) => name in options);
  if (needless) throw new InputError(`${file} says what its data is, so --${needless} does not apply`);
  const reported = fits.map((fit) => ({
    name: fit.id,
    subject: fit.dataset.target,
    document: documentOf(kind, fit),
    lines: linesOf(fit),
    plots: fit.verdict.plots,
  }));
  await reportFits({ kind, fits: reported }, plot);
  return true;
}
