import { pairName } from '../../src/operations/names.js';
import { BenchTop } from '../support/bench-top.js';

/** A bench top that takes pairs one at a time. */
export class PairBench extends BenchTop {
  get pairs() {
    return this.truth.couplings.map(({ control, target }) => pairName(control, target));
  }

  async tuneQubits() {
    await this.walk('bring-up', 'echo');
    await this.run('ef-spectroscopy');
  }

  async refusal(experiment: string, pair: string) {
    const outcome = (await this.run(experiment, {}, [pair]))[pair];
    return outcome.status === 'refused' ? outcome.reason : undefined;
  }

  /** The reason why the pair was refused, if it was. */
  async calibrate(pair: string) {
    for (const experiment of ['cross-resonance', 'zx90-amplification', 'zx90-benchmarking']) {
      const reason = await this.refusal(experiment, pair);
      if (reason) return reason;
    }
    return undefined;
  }
}
