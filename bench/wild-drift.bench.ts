// The bad day of the drift benchmark on five-qubit wild chips, through the real command.
import { buildTruth } from '../src/backends/virtual/build-truth.js';
import { readTruth } from '../src/backends/virtual/chip-folder.js';
import { InputError } from '../src/common/errors.js';
import { mean } from '../src/common/numbers.js';
import { Lab } from '../src/engine/lab/lab.js';
import { FIRST_SEED, VirtualLab } from './bring-up/virtual-lab.js';
import { day, report, TRACKING } from './drift.bench.js';
import { describeConditions } from './wild/report.js';

/** For each qubit with two frequencies, how far its drive is from their middle, as a share of their distance. */
function offCentre({ folder }: VirtualLab, qubits: readonly string[]): number[] {
  const lab = Lab.open(folder);
  const set = lab.store.revisions.read();
  lab.close();
  return readTruth(folder).qubits.flatMap(({ name, frequency, splitting }) =>
    splitting && qubits.includes(name) ? (Number(set.get(name, 'xy_pulse_frequencies')) - frequency) / splitting : [],
  );
}

async function trackedDay(lab: VirtualLab, qubits: readonly string[]): Promise<string> {
  const offsets: number[] = [];
  const summary = await day(lab, TRACKING, qubits, () => offsets.push(...offCentre(lab, qubits)));
  if (offsets.length === 0) return summary;
  const distance = Math.sqrt(mean(offsets.map((offset) => offset * offset)));
  return `${summary}; drives ${distance.toFixed(2)} splittings from the middle of two tones (0.5 is on one)`;
}

/** `[SEED]…` By default, the first seed, and the next whose chip has a qubit with two frequencies. */
export default async function (words: readonly string[]): Promise<void> {
  const notSeed = words.find((word) => !/^\d+$/.test(word));
  if (notSeed !== undefined) throw new InputError(`${notSeed}: expected a seed, which is a whole number`);
  let beating = FIRST_SEED + 1;
  while (!buildTruth(5, { seed: beating, wild: true }).qubits.some(({ splitting }) => splitting)) beating++;
  console.log('24 simulated hours, with the qubits that bring-up calibrated scored every 15 minutes.');
  console.log('Bar: 99% of qubit-checks end with x180Error − bestX180Error ≤ 1e-4, for 2% of the instrument time.');
  for (const seed of words.length ? words : [FIRST_SEED, beating]) {
    await VirtualLab.with(['5', '--wild', '--seed', `${seed}`], async (calibrated) => {
      const [{ targets }, scores] = [await calibrated.run(), await calibrated.scores()];
      console.log(`\nSeed ${seed}`);
      for (const [name, { status }] of Object.entries(targets)) {
        console.log(`  ${name} ${status} [${describeConditions(scores[name])}]`);
      }
      const qubits = Object.keys(targets).filter((name) => targets[name].status === 'calibrated');
      if (qubits.length === 0) return;
      await report('drift once', calibrated, (lab) => trackedDay(lab, qubits));
      await report('no tracking', calibrated, (lab) => day(lab, undefined, qubits));
    });
  }
}
