// Plays jobs on the clusters behind one bridge.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, InstrumentError } from '../../../common/errors.js';
import { clamp } from '../../../common/numbers.js';
import type { AcquiredBins, JobBins, QbloxJob, SequencerState } from '../emit/output.js';
import { type Module, moduleName } from '../hardware/hardware.js';
import type { Bridge } from './bridge.js';
import type { Endpoints } from './endpoints.js';
import { faultIn, type SequencerStatus } from './flags.js';

/** The first import of the driver compiles all its dependencies. */
const LEAST_SECONDS_TO_CONNECT = 120;
const SECONDS_TO_STOP = 5;
const DURATION_MARGIN = 1.25;
const POLL_MS = { shortest: 10, longest: 1000 };

export interface Greeting {
  readonly driver: string;
  readonly clusters: Readonly<
    Record<string, { firmware: string; status: string; modules: Readonly<Record<string, string>> }>
  >;
}

type Packed = Record<'path0' | 'path1' | 'threshold' | 'counts', string> & { scope: Record<'path0' | 'path1', string> };

const sequencersOf = ({ modules }: QbloxJob): SequencerState[] => modules.flatMap((module) => module.sequencers);

function mapValues<From, To>(table: Readonly<Record<string, From>>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value)]));
}

function unpack({ path0, path1, threshold, counts, scope }: Packed): AcquiredBins {
  const numbers = (text: string): Float64Array => new Float64Array(new Uint8Array(Buffer.from(text, 'base64')).buffer);
  return {
    path0: numbers(path0),
    path1: numbers(path1),
    threshold: numbers(threshold),
    counts: numbers(counts),
    scope: { path0: numbers(scope.path0), path1: numbers(scope.path1) },
  };
}

/** By sequencer and acquisition: how many samples of the scope go with it. */
function wantedBy(job: QbloxJob): Record<string, Record<string, number>> {
  const wanted = sequencersOf(job)
    .filter(({ binMaps }) => binMaps.length > 0)
    .map(({ name, binMaps }) => [
      name,
      Object.fromEntries(
        binMaps.map(({ acquisition, protocol, runs }) => [acquisition, protocol === 'trace' ? runs[0].samples : 0]),
      ),
    ]);
  return Object.fromEntries(wanted);
}

/** What the dummy cluster is to return: no signal, in bins that were hit as often as they should be. */
function silenceFor(job: QbloxJob): object {
  const bins = sequencersOf(job).map(({ name, binMaps, sequence }) => {
    const tables = binMaps.map(({ acquisition, binMode, protocol }) => {
      const hits = protocol === 'trigger-count' ? 0 : binMode === 'append' ? 1 : job.shots;
      return [acquisition, Array(sequence.acquisitions[acquisition].num_bins).fill([0, 0, 0, hits])];
    });
    return [name, Object.fromEntries(tables)];
  });
  const samples = Math.max(0, ...Object.values(wantedBy(job)).flatMap((table) => Object.values(table)));
  return { bins: Object.fromEntries(bins), scope: Array(samples).fill([0, 0]) };
}

export function problemWithModule(
  { clusters }: Greeting,
  module: Pick<Module, 'cluster' | 'slot' | 'type'>,
): string | undefined {
  const found = clusters[module.cluster].modules[module.slot];
  return found === module.type
    ? undefined
    : `${moduleName(module)} is a ${module.type} in the hardware file, but the slot holds ${found ? `a ${found}` : 'nothing'}`;
}

export class Connection {
  private greeting: Promise<Greeting> | undefined;
  private isClaimed = false;

  constructor(
    readonly bridge: Bridge,
    private readonly endpoints: Endpoints,
    private readonly timeout: number,
  ) {}

  /** Connects, and changes nothing. */
  greet(): Promise<Greeting> {
    const { clusters, oscillators } = this.endpoints;
    this.greeting ??= this.bridge.call(
      'connect',
      { clusters, oscillators },
      Math.max(this.timeout, LEAST_SECONDS_TO_CONNECT),
    );
    return this.greeting;
  }

  /** Whatever ends it early, `signal` included, the sequencers are stopped before it rejects. */
  async play(job: QbloxJob, signal: AbortSignal): Promise<JobBins> {
    signal.throwIfAborted();
    let stopping: Promise<unknown> | undefined;
    const stop = (): Promise<unknown> =>
      (stopping ??= this.bridge.call('stop', {}, SECONDS_TO_STOP).catch(() => this.bridge.close()));
    signal.addEventListener('abort', stop, { once: true });
    try {
      await this.load(job, signal);
      await this.ask('start', {}, signal);
      await this.untilDone(job, signal);
      const packed = await this.ask<Record<string, Record<string, Packed>>>('read', { wanted: wantedBy(job) }, signal);
      return mapValues(packed, (acquisitions) => mapValues(acquisitions, unpack));
    } catch (error) {
      await stop();
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  private async ask<Result>(method: string, args: object, signal: AbortSignal): Promise<Result> {
    signal.throwIfAborted();
    const result = await this.bridge.call<Result>(method, args, this.timeout);
    signal.throwIfAborted();
    return result;
  }

  private async load(job: QbloxJob, signal: AbortSignal): Promise<void> {
    const greeting = await this.greet();
    const problems = job.modules.flatMap((module) => problemWithModule(greeting, module) ?? []);
    if (problems.length) throw new InputError(problems.join('\n'));
    if (!this.isClaimed) await this.ask('claim', {}, signal);
    this.isClaimed = true;
    const oscillators = job.oscillators.filter(({ name }) =>
      this.endpoints.oscillators.some((known) => known.name === name),
    );
    await this.ask('load', { clusters: job.clusters, oscillators, modules: job.modules }, signal);
    if (this.endpoints.isDummy) await this.ask('stand_in', silenceFor(job), signal);
  }

  private async untilDone(job: QbloxJob, signal: AbortSignal): Promise<void> {
    const started = performance.now();
    const expected = job.nanoseconds / 1e6;
    for (;;) {
      const statuses = await this.ask<Record<string, SequencerStatus>>('status', {}, signal);
      const busy = sequencersOf(job).filter(({ name, binMaps }) => {
        const fault = faultIn(
          name,
          statuses[name],
          binMaps.some(({ protocol }) => protocol === 'trace'),
        );
        if (fault) throw fault;
        return (
          statuses[name].state !== 'STOPPED' || (binMaps.length > 0 && !('ACQ_BINNING_DONE' in statuses[name].others))
        );
      });
      if (busy.length === 0) return;
      const elapsed = performance.now() - started;
      if (elapsed > DURATION_MARGIN * expected + 1000 * this.timeout) {
        const states = busy.map(({ name }) => `${name} is ${statuses[name].state}`).join(', ');
        const times = `${(elapsed / 1000).toFixed(1)} s into a job of ${(expected / 1000).toFixed(1)} s`;
        throw new InstrumentError(`the cluster has not finished ${times}: ${states}`, { retryable: true });
      }
      await sleep(clamp(expected - elapsed, POLL_MS.shortest, POLL_MS.longest), undefined, { signal });
    }
  }
}
