// One job on the virtual chip, with its results in bins as the driver would return them.
import type { ChannelData } from '../../../compiler/slice.js';
import type { Job } from '../../backend.js';
import { simulate } from '../../virtual/simulate.js';
import type { ChipTruth } from '../../virtual/truth.js';
import type { AcquiredBins, JobBins, QbloxJob } from '../emit/output.js';
import type { Hardware } from '../hardware/hardware.js';
import { flagged, type Lane, lanesOf } from './lanes.js';
import { carriersOf, type Reading, readingsOf, rebuildProgram } from './rebuild.js';
import { type Carrier, phaseAt } from './tones.js';

const { cos, sin, PI } = Math;

/** The scope records before demodulation. */
function scopeOf({ i, q }: ChannelData, carrier: Carrier, gain: number): AcquiredBins['scope'] {
  const angles = i.map((_, t) => 2 * PI * phaseAt(carrier, carrier.time + t));
  return {
    path0: angles.map((angle, t) => gain * (i[t] * cos(angle) - q[t] * sin(angle))),
    path1: angles.map((angle, t) => gain * (i[t] * sin(angle) + q[t] * cos(angle))),
  };
}

/** `places` are those of the acquisition's windows among all the windows of a shot. */
function binsOf(
  lane: Lane,
  reading: Reading,
  places: readonly number[],
  data: ChannelData,
  shots: number,
): AcquiredBins {
  const {
    sequencer,
    shot: { windows, strides },
    path,
  } = lane;
  const size = sequencer.sequence.acquisitions[reading.name].num_bins;
  const [path0, path1, threshold, counts] = [0, 0, 0, 0].map(() => new Float64Array(size));
  const rows = strides[places[0]] ? shots : 1;
  const hits = shots / rows;
  for (let row = 0, k = 0; row < rows; row++) {
    for (const place of places) {
      const bin = windows[place].bin + row * strides[place];
      if (!(bin >= 0 && bin < size)) throw flagged(sequencer.name, `ACQ_BIN_INDEX_INVALID in shot ${row + 1}`);
      const scale =
        reading.protocol === 'integrated' || reading.protocol === 'weighted'
          ? windows[place].duration * path.inputGain
          : Number.NaN;
      counts[bin] += hits;
      path0[bin] += hits * scale * data.i[k];
      path1[bin] += hits * scale * data.q[k];
      threshold[bin] += reading.protocol === 'thresholded' ? hits * data.i[k] : Number.NaN;
      k++;
    }
  }
  const mean = (sums: Float64Array): Float64Array => sums.map((total, bin) => total / counts[bin]);
  const scope = reading.protocol === 'trace' ? scopeOf(data, carriersOf(lane)[places[0]], path.inputGain) : undefined;
  return { path0: mean(path0), path1: mean(path1), threshold: mean(threshold), counts, scope };
}

/** Throws an InstrumentError for whatever would raise a flag on a cluster. */
export function playOnChip(job: QbloxJob, hardware: Hardware, truth: ChipTruth, place: Job['place']): JobBins {
  const lanes = lanesOf(job, hardware);
  const data = lanes.length ? simulate(truth, rebuildProgram(lanes, job.shots), place) : {};
  const bins = lanes.map((lane) => {
    const acquired = [...readingsOf(lane)].flatMap(([index, reading]) => {
      const places = lane.shot.windows.flatMap(({ acquisition }, position) =>
        acquisition === index ? [position] : [],
      );
      return places.length ? [[reading.name, binsOf(lane, reading, places, data[reading.channel], job.shots)]] : [];
    });
    return [lane.sequencer.name, Object.fromEntries(acquired)];
  });
  return Object.fromEntries(bins);
}
