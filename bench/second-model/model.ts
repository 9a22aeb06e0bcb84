// Plays the jobs of process protocol 1 on a chip, shot by shot. Each readout leaves its qubit in one level, so a shot
// is a chain of draws: the level after an interval, then the jumps and the signal of a readout, then a feedback bit.
import type { Hello, JobRequest, Point, Reading, WireAcquisition } from '../../src/backends/process/protocol.js';
import { Random } from '../../src/common/random.js';
import type { Chip, Transmon } from './chip.js';
import { Drive, nanoseconds, type Pulse } from './drive.js';
import { type Driven, Interval } from './interval.js';
import { type Complex, polar, Readout } from './readout.js';

const { PI, abs, cos, sin, exp, sqrt, min, max } = Math;

/** Volts for each √(photons a second). */
const GAIN = 2e-6;
/** A tone farther than this from a resonator does not measure its qubit. */
const RESONATOR_REACH = 40e6;
const JOB_SECONDS = 0.25;
/** The mean time for which a switching T1 keeps one value. */
const T1_DWELL_SECONDS = 10;

export type ModelJob = Pick<JobRequest, 'shots' | 'seed' | 'envelopes' | 'points'>;

/** An acquisition, and its readings as they are gathered. */
interface Measurement {
  readonly acquisition: WireAcquisition;
  /** The qubit whose resonator the tone is in, whichever port it came from; −1 for none. */
  readonly qubit: number;
  readonly start: number;
  readonly end: number;
  readonly readout: Readout;
  readonly gain: Complex;
  readonly noise: number;
  /** A mean that nothing depends on gets its noise once, at the end. */
  readonly isNoisyEachShot: boolean;
  readonly bit: number;
  readonly axis: Complex;
  readonly i: number[];
  readonly q: number[];
}

/** A qubit's wait and pulses, and then perhaps a measurement. */
interface Link {
  readonly time: number;
  readonly qubit: number;
  readonly interval: Interval | undefined;
  readonly bits: readonly number[];
  readonly measurement: Measurement | undefined;
}

const overlap = (a: Pulse | WireAcquisition, b: Pulse | WireAcquisition): boolean =>
  min(a.start + a.duration, b.start + b.duration) - max(a.start, b.start) > 0.5e-9;

class Playing {
  private readonly driven: readonly Driven[];
  private readonly readouts = new Map<string, Readout>();
  private readonly bitNames: string[] = [];

  constructor(
    private readonly chip: Chip,
    private readonly job: ModelJob,
    lifetimes: readonly number[],
    private readonly phase: number,
  ) {
    this.driven = chip.qubits.map((qubit, k) => ({
      qubit,
      t1: lifetimes[k],
      drive: new Drive(chip, qubit, job.envelopes),
    }));
  }

  play(points: readonly Point[], random: Random): Reading[][] {
    const { shots } = this.job;
    const measurements = points.map((point) => this.measurementsOf(point));
    const chain = this.chainOf(points, measurements);
    const levels = this.chip.qubits.map(({ thermalPopulation }) => Number(random.uniform() < thermalPopulation));
    const bits = this.bitNames.map(() => 0);
    for (let shot = 0; shot < shots; shot++) {
      for (const { qubit, interval, bits: needed, measurement } of chain) {
        if (interval) {
          let values = 0;
          for (let index = 0; index < needed.length; index++) values |= bits[needed[index]] << index;
          const chances = interval.chances(levels[qubit], values);
          const draw = random.uniform();
          levels[qubit] = draw < chances[0] ? 0 : draw < chances[0] + chances[1] ? 1 : 2;
        }
        if (!measurement) continue;
        const { acquisition, readout, gain, noise, axis } = measurement;
        if (qubit < 0) readout.shoot(0, random);
        else levels[qubit] = readout.shoot(levels[qubit], random);
        let i = readout.i * gain[0] - readout.q * gain[1];
        let q = readout.i * gain[1] + readout.q * gain[0];
        if (measurement.isNoisyEachShot) {
          i += noise * random.normal();
          q += noise * random.normal();
        }
        if (measurement.bit >= 0)
          bits[measurement.bit] = i * axis[0] + q * axis[1] >= (acquisition.threshold ?? 0) ? 1 : 0;
        const bin = measurement.i.length > 1 ? shot : 0;
        measurement.i[bin] += i;
        measurement.q[bin] += q;
      }
    }
    const readingOf = ({ acquisition, i, q, noise, isNoisyEachShot }: Measurement): Reading => {
      if (acquisition.mode === 'shots') return { i, q };
      const spread = isNoisyEachShot ? 0 : noise / sqrt(shots);
      return { i: i[0] / shots + spread * random.normal(), q: q[0] / shots + spread * random.normal() };
    };
    return measurements.map((ofPoint) => ofPoint.map(readingOf));
  }

  private bitOf(name: string): number {
    return this.bitNames.includes(name) ? this.bitNames.indexOf(name) : this.bitNames.push(name) - 1;
  }

  /** Of simultaneous tones near one resonator, only the nearest measures its qubit. */
  private qubitRead(pulse: Pulse, played: readonly (Pulse | undefined)[]): number {
    const distance = ({ frequency }: Pulse, { resonator }: Transmon): number => abs(frequency - resonator);
    const index = this.chip.qubits.findIndex((qubit) => qubit.hasResonator && distance(pulse, qubit) < RESONATOR_REACH);
    const qubit = this.chip.qubits[index];
    const isNearer = (other: Pulse | undefined): boolean =>
      !!other && overlap(other, pulse) && distance(other, qubit) < distance(pulse, qubit);
    return index < 0 || played.some(isNearer) ? -1 : index;
  }

  /** A readout pulse that no acquisition overlaps is ignored. */
  private measurementsOf({ pulses, acquisitions }: Point): Measurement[] {
    const probes = pulses.filter(({ line }) => line === 'readout');
    const played = acquisitions.map((window) =>
      probes.find((pulse) => pulse.port === window.port && overlap(pulse, window)),
    );
    return acquisitions.map((acquisition, index) => {
      const pulse = played[index] ?? { ...acquisition, amplitude: 0, envelope: -1 };
      const qubit = played[index] ? this.qubitRead(pulse, played) : -1;
      const { frequency, amplitude, duration } = pulse;
      const [windowStart, windowLength] = [nanoseconds(acquisition.start - pulse.start) / 1e9, acquisition.duration];
      const key = [qubit, frequency, amplitude, duration, pulse.envelope, windowStart, windowLength].join();
      const envelope = this.job.envelopes[pulse.envelope] ?? { shape: 'square' };
      const probe = { frequency, amplitude, duration, envelope, windowStart, windowLength };
      const readout =
        this.readouts.get(key) ?? new Readout(this.chip, probe, this.chip.qubits[qubit], this.driven[qubit]?.t1);
      this.readouts.set(key, readout);
      const { mode, feedback, rotation = 0 } = acquisition;
      const bins = (): number[] => new Array(mode === 'shots' ? this.job.shots : 1).fill(0);
      return {
        acquisition,
        qubit,
        start: nanoseconds(pulse.start),
        end: nanoseconds(pulse.start + duration),
        readout,
        gain: polar(GAIN, this.phase + pulse.phase - acquisition.phase),
        noise: GAIN / sqrt(2 * this.chip.efficiency * windowLength),
        isNoisyEachShot: mode === 'shots' || feedback !== undefined,
        bit: feedback === undefined ? -1 : this.bitOf(feedback),
        axis: [cos(rotation), sin(rotation)],
        i: bins(),
        q: bins(),
      };
    });
  }

  /** One shot of all the points, in order of time. Levels and photons carry on from point to point, and shot to shot. */
  private chainOf(points: readonly Point[], measurements: readonly Measurement[][]): Link[] {
    const links = measurements.map((ofPoint) =>
      ofPoint
        .filter(({ qubit }) => qubit < 0)
        .map(
          (measurement): Link => ({ time: measurement.start, qubit: -1, interval: undefined, bits: [], measurement }),
        ),
    );
    for (const [qubit, driven] of this.driven.entries()) {
      const own = measurements.map((ofPoint) => ofPoint.filter((each) => each.qubit === qubit));
      let last: Measurement | undefined;
      let idleSince = 0;
      for (const [index, { duration }] of points.entries()) {
        last = own[index].at(-1) ?? last;
        idleSince = (own[index].at(-1)?.end ?? idleSince) - nanoseconds(duration);
      }
      for (const [index, point] of points.entries()) {
        const tones = point.pulses.flatMap((pulse) => driven.drive.tonesOf(pulse));
        let now = 0;
        for (const measurement of [...own[index], undefined]) {
          const [start, end] = [now, measurement?.start ?? nanoseconds(point.duration)];
          const [source, kept] = [last?.readout, exp(-2 * PI * driven.qubit.linewidth * (start - idleSince) * 1e-9)];
          const photons = (level: number): number => kept * (source?.path(level).finalPhotons ?? 0);
          // A drive during a readout is in no interval, and so is ignored.
          const within = tones.filter((tone) => tone.start >= start && tone.start + tone.length <= end);
          const interval = end > start ? new Interval(driven, start, end, within, photons) : undefined;
          const bits = interval?.conditions.map((name) => this.bitOf(name)) ?? [];
          if (interval || measurement) links[index].push({ time: end, qubit, interval, bits, measurement });
          if (measurement) [last, idleSince, now] = [measurement, measurement.end, measurement.end];
        }
        idleSince -= nanoseconds(point.duration);
      }
    }
    return links.flatMap((ofPoint) => ofPoint.sort((a, b) => a.time - b.time));
  }
}

export class SecondModel {
  readonly hello: Hello;
  private readonly drift: Random;
  private phase: number;
  private isT1Short: readonly boolean[];

  constructor(readonly chip: Chip) {
    const names = chip.qubits.map(({ name }) => name);
    const lacking = { sweeps: false, trace: false, weighted: false, count: false, offsets: false, markers: false };
    this.hello = {
      type: 'hello',
      protocol: 1,
      name: 'second model',
      capabilities: { ...lacking, feedback: chip.hasFeedback },
      couplings: names.slice(1).map((name, index) => [names[index], name]),
      feedlines: [names],
    };
    this.drift = new Random('drift', chip.seed);
    this.phase = this.drift.between(0, 2 * PI);
    this.isT1Short = names.map(() => this.drift.uniform() < 0.5);
  }

  play(job: ModelJob): Reading[][] {
    const { chip, drift } = this;
    const points = job.points ?? [];
    const lifetimes = chip.qubits.map(({ t1, t1Switch }, index) => (this.isT1Short[index] ? t1 / t1Switch : t1));
    const data = new Playing(chip, job, lifetimes, this.phase).play(points, new Random('shots', chip.seed, job.seed));
    const seconds = JOB_SECONDS + job.shots * points.reduce((total, { duration }) => total + duration, 0);
    const switching = (1 - exp((-2 * seconds) / T1_DWELL_SECONDS)) / 2;
    this.isT1Short = this.isT1Short.map((isShort) => isShort !== drift.uniform() < switching);
    this.phase += chip.phaseWalk * drift.normal();
    return data;
  }
}
