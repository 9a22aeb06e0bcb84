import type { Playback, SequencerSetup } from './playback.js';

const { cos, sin, max, min, PI, SQRT1_2 } = Math;

/** A sample a nanosecond, in fractions of full scale. Nothing wraps or clips, so an overflow shows. */
export interface Output {
  readonly i: Float64Array;
  readonly q: Float64Array;
  readonly markers: Uint8Array;
}

/** A sequencer's two paths after modulation and mixer correction, from `from` up to, but not including, `to`. */
export function render({ updates, end }: Playback, settings: SequencerSetup['settings'], from = 0, to = end): Output {
  const output = { i: new Float64Array(to - from), q: new Float64Array(to - from), markers: new Uint8Array(to - from) };
  const ratio = Number(settings.mixer_corr_gain_ratio ?? 1);
  const skew = (Number(settings.mixer_corr_phase_offset_degree ?? 0) * PI) / 180;
  const [scaleI, scaleQ] = [SQRT1_2 / max(1, ratio), SQRT1_2 * min(1, ratio)];
  updates.forEach((update, index) => {
    const until = min(updates[index + 1]?.time ?? to, to);
    for (let time = max(update.time, from); time < until; time++) {
      const sample = time - update.waveStart;
      const i = update.offsetI + (sample < update.waveI.length ? update.gainI * update.waveI[sample] : 0);
      const q = update.offsetQ + (sample < update.waveQ.length ? update.gainQ * update.waveQ[sample] : 0);
      output.markers[time - from] = update.markers;
      if (i === 0 && q === 0) continue;
      const angle = 2 * PI * (update.phase + ((time - update.time) * update.frequency) / 1e9);
      output.i[time - from] = settings.mod_en_awg ? scaleI * (i * cos(angle) - q * sin(angle)) : i;
      output.q[time - from] = settings.mod_en_awg ? scaleQ * (i * sin(angle + skew) + q * cos(angle + skew)) : q;
    }
  });
  return output;
}
