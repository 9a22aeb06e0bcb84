import { runCases } from './bring-up/cases.js';

export default async function (): Promise<void> {
  await runCases([
    { chip: 'manila-5', seeds: 5, bars: '35 s instrument, 20 s wall, 1 GB' },
    { chip: 'manila-5', seeds: 5, isPassive: true, bars: '120 s instrument' },
    { chip: 'guadalupe-16', seeds: 5, bars: '' },
    { chip: 'kolkata-27', seeds: 2, bars: '100 s instrument' },
  ]);
}
