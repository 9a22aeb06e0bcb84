import { beforeAll, expect, test } from '@jest/globals';
import { describeWithShared } from '../support/shared.js';
import { fitMeasured, measuredTraces, wrongValues } from './measured.js';
import { equivalents, reductions, voids } from './transformations.js';

describeWithShared('measured traces', () => {
  let results = [];
  beforeAll(() => {
    results = measuredTraces().map((entry) => ({ entry, fit: fitMeasured(entry) }));
  });

  /** The names of the versions for which `isFault` holds. Each trace is tried in every `stride`-th of its versions. */
  const faults = (versionsOf, stride, isFault) =>
    results.flatMap(({ entry, fit }, index) =>
      Object.entries(versionsOf(entry))
        .filter(([, trace], place) => (index + place) % stride === 0 && isFault(fitMeasured(entry, trace), fit, entry))
        .map(([name]) => `${entry.file}, ${name}`),
    );

  test('no wrong value is accepted, and every trace with no answer is refused', () => {
    expect(results.flatMap(({ entry, fit }) => wrongValues(entry, fit).map((name) => `${entry.file} ${name}`))).toEqual(
      [],
    );
  });

  test('95% of the traces with an answer are accepted', () => {
    const good = results.filter(({ entry }) => entry.expect === 'fit');
    expect(good.filter(({ fit }) => fit.status === 'accepted').length).toBeGreaterThanOrEqual(0.95 * good.length);
  });

  test('order, scale, rotation and conjugation change nothing', () => {
    const differs = (fit, original) =>
      fit.status !== original.status ||
      Object.entries(original.values ?? {}).some(
        ([name, { value, error }]) => !(Math.abs(fit.values[name]?.value - value) < 0.2 * error),
      );
    expect(faults(equivalents, 2, differs)).toEqual([]);
  });

  test('noise, scrambled points and constants are refused', () => {
    expect(faults(voids, 2, (fit) => fit.status === 'accepted')).toEqual([]);
  });

  test('no part of a trace with no answer is accepted', () => {
    const partsOfEmpty = (entry) => (entry.expect === 'refuse' ? reductions(entry) : {});
    expect(faults(partsOfEmpty, 1, (fit) => fit.status === 'accepted')).toEqual([]);
  });
});
