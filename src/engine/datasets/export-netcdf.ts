// Stored scans as a netCDF file: one fit at its root, or more in groups by step, target and round.

import { qubitsOf } from '../../calibration/layout.js';
import { InputError } from '../../common/errors.js';
import { toExactJson } from '../../common/exact-json.js';
import { plainName, toArrays } from '../../datasets/arrays.js';
import { type Dataset, datasetOf } from '../../datasets/dataset.js';
import { type Attributes, NetcdfFile, type NetcdfGroup } from '../../datasets/files/netcdf.js';
import { runId, stepId } from '../../store/ids.js';
import type { Outcome } from '../../store/outcomes.js';
import type { Store } from '../../store/store.js';
import { ATTRIBUTES, FORMAT, stepText, VERSION } from './dataset-file.js';
import { readStep } from './read-step.js';
import { refitter } from './refit.js';
import { type FindExperiment, type StoredScan, type StoredStep, scanId } from './stored-step.js';

/** A run, one of its steps, one of a step's jobs, or one fit. */
export interface ExportChoice {
  readonly run: number;
  readonly step?: number;
  readonly job?: number;
  readonly target?: string;
  readonly round?: number;
}

export interface Exported {
  readonly fits: number;
  readonly warnings: readonly string[];
}

const BARE = 'its sweep was not stored and could not be recovered, so these are bare bins';

/** One axis that counts the values as the backend returned them. */
function bareDataset(step: StoredStep, { target, round, jobs }: StoredScan): Dataset {
  const data = jobs.map((job) => step.dataOf(job));
  const all = [...new Set(data.flatMap(Object.keys))];
  const own = all.filter((name) => qubitsOf(step.input.layout, target).includes(name));
  const channels = (own.length > 0 ? own : all).map(
    (name) => ({ name, protocol: 'integrated', binMode: 'average' }) as const,
  );
  const bins = channels.map(({ name }) => data.reduce((total, part) => total + (part[name]?.i.length ?? 0), 0));
  const { shots = 1 } = step.store.jobs.find(step.record, jobs[0]) ?? {};
  const sections = [{ axes: [], bins }];
  return datasetOf({ target, round, options: {}, overlay: {}, shots, shotSeconds: 0, channels, sections }, data);
}

class Exporter {
  fits = 0;
  readonly warnings: string[] = [];

  constructor(
    private readonly store: Store,
    private readonly experimentNamed: FindExperiment,
    private readonly choice: ExportChoice,
  ) {}

  async write(root: NetcdfGroup): Promise<void> {
    const { store, choice } = this;
    const { run, step: only } = choice;
    root.write({ [ATTRIBUTES.format]: `${FORMAT} ${VERSION}`, run: runId(run), graph: store.runs.get(run).graph });
    // One step at a time, so that a large chip's run needs no more memory than its largest step.
    for (const key of only === undefined ? store.steps.ofRun(run) : [{ run, step: only }]) {
      const jobs = store.jobs.list(key);
      if (only === undefined && jobs.some(({ pruned }) => pruned)) {
        this.warnings.push(`the data of step ${stepId(key)} has been pruned`);
      } else if (only !== undefined || jobs.length > 0) {
        await this.writeStep(root, await readStep(store, key, this.experimentNamed));
      }
    }
    if (this.fits === 0) throw new InputError(['there is no data to export', ...this.warnings.slice(0, 1)].join(': '));
  }

  private async writeStep(root: NetcdfGroup, step: StoredStep): Promise<void> {
    const { job, target, round } = this.choice;
    const { record, input } = step;
    const isChosen = (scan: StoredScan): boolean =>
      scan.target === (target ?? scan.target) &&
      scan.round === (round ?? scan.round) &&
      (job === undefined || scan.jobs.includes(job));
    const all = [...step.scans.values()].flat();
    const chosen = all.filter(isChosen);
    if (chosen.length === 0) return;
    const needed = chosen.length < all.length ? await this.neededBy(step, chosen) : [];
    const group = target === undefined ? root.addGroup(plainName(`step${record.step}_${record.node}`)) : root;
    const about = { step: stepId(record), node: record.node, experiment: record.experiment, revision: record.snapshot };
    group.write(about);
    const times = new Map(this.store.jobs.list(record).map((saved) => [saved.job, saved.at]));
    const groups = new Map<string, NetcdfGroup>();
    for (const scan of chosen) {
      const more = { measured_at: times.get(scan.jobs[0]), ...resultsOf(scan, step.outcomes.get(scan.target)) };
      if (target !== undefined) this.writeScan(root, step, scan, more);
      else {
        const parent = groups.get(scan.target) ?? group.addGroup(plainName(scan.target));
        groups.set(scan.target, parent);
        this.writeScan(parent.addGroup(`round${scan.round}`), step, scan, { ...about, ...more });
      }
    }
    const isBuiltIn = chosen.every(({ dataset }) => !dataset?.schedule);
    const others = needed.filter((scan) => !isChosen(scan)).flatMap(({ dataset }) => dataset ?? []);
    group.write({ [ATTRIBUTES.step]: stepText({ experiment: record.experiment, isBuiltIn, input, others }) });
  }

  private writeScan(group: NetcdfGroup, step: StoredStep, scan: StoredScan, more: Attributes): void {
    const fit = scanId(step.record, scan);
    const dataset = scan.dataset ?? bareDataset(step, scan);
    const { arrays, index } = toArrays(dataset);
    const { target, round, shots, options } = dataset;
    const labels = scan.dataset
      ? { options: JSON.stringify(options), [ATTRIBUTES.index]: toExactJson(index) }
      : { warning: BARE };
    group.write({ fit, target, round, shots, ...more, ...labels }, arrays);
    if (!scan.dataset) this.warnings.push(`${fit}: ${BARE}`);
    this.fits++;
  }

  /** Their earlier rounds, and the rounds of those feedline mates that their analyses look at. */
  private async neededBy(step: StoredStep, chosen: readonly StoredScan[]): Promise<StoredScan[]> {
    const targets = new Set(chosen.map(({ target }) => target));
    try {
      const experiment = await this.experimentNamed(step.record.experiment);
      const verdictOf = refitter(experiment, step.input, (target) => {
        targets.add(target);
        return step.datasetsOf(target);
      });
      for (const { target, round } of chosen) verdictOf(target, round);
    } catch {
      // Data is exported even if its experiment is gone or broken. Any of the batch may then be needed.
      for (const target of step.scans.keys()) targets.add(target);
    }
    const last = Math.max(...chosen.map(({ round }) => round));
    return [...targets].flatMap((target) => step.scans.get(target)?.slice(0, last + 1) ?? []);
  }
}

/** What the run made of a scan. */
function resultsOf({ analysis }: StoredScan, outcome?: Outcome): Attributes {
  const accepted = analysis?.verdict === 'accept' && outcome?.status === 'accepted' ? outcome : undefined;
  return { verdict: analysis?.verdict, reason: analysis?.reason, results: accepted && JSON.stringify(accepted.values) };
}

export async function exportNetcdf(
  store: Store,
  experimentNamed: FindExperiment,
  choice: ExportChoice,
  path: string,
): Promise<Exported> {
  const exporter = new Exporter(store, experimentNamed, choice);
  await NetcdfFile.with(path, 'w', (root) => exporter.write(root));
  return { fits: exporter.fits, warnings: exporter.warnings };
}
