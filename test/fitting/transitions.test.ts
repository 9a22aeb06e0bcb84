import { expect, test } from '@jest/globals';
import { range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { estimateTransitions } from '../../src/fitting/analyses/transitions.js';

const AMPLITUDES = range(7).map((step) => 1.22 ** step);
const SHOTS = 300;
const train = { count: 8, pulse: 0.02, gap: 0.005 };

/** Shot by shot, as random jumps, which shares nothing with the rate equations under test. */
function scan(state: 0 | 1, destination: number, hazardAt: (amplitude: number) => number, random: Random) {
  const signals = [
    [0, 0],
    [1, 0],
    [1.2, 0.5],
  ];
  const read = (amplitude: number, flip: number) => {
    const total = [0, 0];
    for (let shot = 0; shot < SHOTS; shot++) {
      let level: number = state;
      for (let pulse = 0; pulse < train.count; pulse++) {
        if (level === state && random.uniform() > Math.exp(-hazardAt(amplitude))) level = destination;
        if (random.uniform() < level * (train.pulse + train.gap)) level--;
      }
      for (const part of [0, 1])
        total[part] += (signals[flip && level < 2 ? 1 - level : level][part] + 0.3 * random.normal()) / SHOTS;
    }
    return total;
  };
  const resultAt = (amplitude: number) => {
    const [plain, flipped] = [read(amplitude, 0), read(amplitude, 1)];
    const polarisation = (state ? 1 : -1) * (plain[0] - flipped[0]);
    return { amplitude, polarisation, along: (plain[0] + flipped[0]) / 2, across: (plain[1] + flipped[1]) / 2 };
  };
  const noise = { along: 0.45 / Math.sqrt(SHOTS), across: 0.32 / Math.sqrt(SHOTS) };
  return estimateTransitions({
    state,
    train,
    references: [0, 0].map(resultAt),
    trials: AMPLITUDES.map(resultAt),
    noise,
  });
}

test.each([
  [1, 2],
  [1, 0],
  [0, 1],
  [0, 2],
] as const)(
  'transitions from %i to %i are found within their error, whatever their power law',
  (state, destination) => {
    for (const power of [1, 2, 4, 7]) {
      const hazardAt = (amplitude: number) => 0.01 * (amplitude / AMPLITUDES[2]) ** (2 * power);
      const found = scan(state, destination, hazardAt, new Random(power, 'transitions', state, destination));
      const { value, error } = found.at(AMPLITUDES[2]);
      expect(Math.abs(value - 0.01)).toBeLessThan(2.5 * error);
      expect(error).toBeLessThan(0.01);
      expect(Math.abs(Math.log(hazardAt(found.amplitudeFor(0.01)) / 0.01))).toBeLessThan(1.2);
    }
  },
);

test('a resonance at one amplitude rules out the louder ones too, and none at all rules out nothing', () => {
  const random = new Random(1, 'resonance');
  const resonant = scan(1, 2, (amplitude) => (amplitude === AMPLITUDES[3] ? 0.1 : 0), random);
  for (const amplitude of AMPLITUDES.slice(3)) expect(resonant.at(amplitude).value).toBeGreaterThan(0.02);
  const quiet = scan(1, 2, () => 0, random);
  expect(quiet.amplitudeFor(0.01)).toBe(Infinity);
  expect(quiet.at(AMPLITUDES[6]).value).toBeLessThan(0.005);
});
