import { runCases } from './bring-up/cases.js';

export default async function (): Promise<void> {
  await runCases([
    { chip: 'sherbrooke-127', seeds: 1, bars: '200 s instrument, 180 s wall, 1.5 GB, 98% accurate' },
    { chip: 'sherbrooke-127', seeds: 1, isHard: true, bars: '98% accurate' },
  ]);
}
