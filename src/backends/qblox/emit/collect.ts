// From the bins of a program's jobs back to the program's data.
import { InstrumentError } from '../../../common/errors.js';
import type { ChannelData, JobData } from '../../../compiler/slice.js';
import type { AcquiredBins, BinMap, JobBins, QbloxJob, QbloxProgram } from './output.js';

const { cos, sin, PI } = Math;

type Store = (row: number, place: number, i: number, q: number) => void;
type Fault = (problem: string) => InstrumentError;

function readTrace({ runs: [run], carrier }: BinMap, { scope }: AcquiredBins, store: Store, fault: Fault): void {
  const length = scope ? Math.min(scope.path0.length, scope.path1.length) : 0;
  if (!scope || length < run.samples) throw fault(`has a trace of ${length} samples, not ${run.samples}`);
  const { frequency = 0, turns = 0 } = carrier ?? {};
  for (let t = 0; t < run.samples; t++) {
    const angle = 2 * PI * (turns + frequency * t * 1e-9);
    const [i, q] = [scope.path0[t], scope.path1[t]];
    store(0, run.place + t, i * cos(angle) + q * sin(angle), q * cos(angle) - i * sin(angle));
  }
}

function readBins(map: BinMap, acquired: AcquiredBins, shots: number, store: Store, fault: Fault): void {
  const [rows, hits] = map.binMode === 'append' ? [shots, 1] : [1, shots];
  let bin = 0;
  for (let row = 0; row < rows; row++) {
    for (const { bins, place, samples } of map.runs) {
      for (let step = 0; step < bins; step++, bin++) {
        const count = acquired.counts[bin];
        if (count === undefined) throw fault(`has no bin ${bin}`);
        // The driver gives NaN for a bin that no trigger reached.
        if (map.protocol === 'trigger-count') store(row, place + step, (count || 0) / hits, 0);
        else if (count !== hits) throw fault(`was hit ${count} times in bin ${bin}, not ${hits}`);
        else if (map.protocol === 'thresholded') store(row, place + step, acquired.threshold[bin], 0);
        else store(row, place + step, acquired.path0[bin] / samples, acquired.path1[bin] / samples);
      }
    }
  }
}

function collectJob(job: QbloxJob, bins: JobBins, shots: number, data: Map<string, ChannelData>): void {
  for (const sequencer of job.modules.flatMap((module) => module.sequencers)) {
    for (const map of sequencer.binMaps) {
      const fault: Fault = (problem) =>
        new InstrumentError(`${sequencer.name}: the acquisition of ${map.channel} ${problem}`, { retryable: true });
      const acquired = bins[sequencer.name]?.[map.acquisition];
      const channel = data.get(map.channel);
      if (!acquired || !channel) throw fault('is missing');
      const isAppended = map.binMode === 'append';
      const weight = isAppended ? 1 : job.shots / shots;
      const store: Store = (row, place, i, q) => {
        if (!Number.isFinite(i + q)) throw fault('holds a value that is not a number');
        const index = isAppended ? ((job.firstShot + row) * channel.i.length) / shots + place : place;
        channel.i[index] += weight * i;
        channel.q[index] += weight * (map.mirrored ? -q : q);
      };
      if (map.protocol === 'trace') readTrace(map, acquired, store, fault);
      else readBins(map, acquired, job.shots, store, fault);
    }
  }
}

/** Normalises and stitches the bins of each job, and checks that every bin was hit as often as it should be. */
export function collectData(compiled: QbloxProgram, binsByJob: readonly JobBins[]): JobData {
  const data = new Map<string, ChannelData>();
  for (const { name, binMode, length } of compiled.channels) {
    const size = binMode === 'append' ? length * compiled.shots : length;
    data.set(name, { i: new Float64Array(size), q: new Float64Array(size) });
  }
  for (const [index, job] of compiled.jobs.entries()) collectJob(job, binsByJob[index] ?? {}, compiled.shots, data);
  return Object.fromEntries(data);
}
