import { runCases } from './bring-up/cases.js';

export default async function (): Promise<void> {
  await runCases([
    { chip: 'generated-1000', seeds: 1, bars: '10 × the wall time of 127 qubits, 3 GB, 98% accurate' },
    { chip: 'generated-1000', seeds: 1, isHard: true, bars: '98% accurate' },
  ]);
}
