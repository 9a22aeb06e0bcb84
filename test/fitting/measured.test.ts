import { expect, test } from '@jest/globals';
import { traceKind } from '../../src/fitting/index.js';
import { describeWithShared } from '../support/shared.js';
import { measuredTraces, wrongValues } from './measured.js';

describeWithShared('measured traces', () => {
  test('no wrong value is accepted, every trace without an answer is refused, and 95% of the rest are accepted', () => {
    const results = measuredTraces().map((entry) => ({
      entry,
      fit: traceKind(entry.kind).fit(entry.trace, entry.variant),
    }));
    expect(results.flatMap(({ entry, fit }) => wrongValues(entry, fit).map((name) => `${entry.file} ${name}`))).toEqual(
      [],
    );
    const good = results.filter(({ entry }) => entry.expect === 'fit');
    expect(good.filter(({ fit }) => fit.status === 'accepted').length).toBeGreaterThanOrEqual(0.95 * good.length);
  });
});
