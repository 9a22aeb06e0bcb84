// A release's labs read today as they did then.
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from '@jest/globals';
import { scratchFolder } from '../support/shared.js';
import { TODAY } from './command.js';
import { LABS, RELEASES, unpackLab } from './labs.js';
import { documentsOf, exportsOf, fitsOf, printedByRelease } from './printed.js';

const scratch = scratchFolder();

const staleSlots = ({ stale }) =>
  Object.entries<object>(stale).flatMap(([target, own]) => Object.keys(own).map((name) => `${target}.${name}`));

/** Which drift runs are due or missed depends on today's date, and fewer values may be stale. */
function lasting({ drift, staleValues: _stale, ...status }) {
  const { nextFiringAt: _next, overdueFirings: _overdue, missedFirings: _missed, ...rest } = drift;
  return { ...status, drift: rest };
}

describe.each(RELEASES.flatMap((release) => LABS.map((name) => [release, name] as const)))(
  '%s, %s',
  (release, name) => {
    const printed = printedByRelease(name, release);

    /** Of sections that share a name, the release wrote the first over and over. test/datasets covers these files. */
    const wereWrong = printed.documents.datasets.fits
      .filter(({ experiment }) => experiment === 'zx90-benchmarking')
      .map(({ id }) => `${id} --section all`);

    /** The labs begin with the same bring-up, whose records are compared once, in `finished`. */
    function own(kind: 'exports' | 'fits') {
      const shared = name === 'finished' ? {} : printedByRelease('finished', release)[kind];
      return Object.fromEntries(
        Object.entries(printed[kind]).filter(
          ([key, was]) => !isDeepStrictEqual(was, shared[key]) && !wereWrong.includes(key),
        ),
      );
    }

    test('has the same values, history, runs and fits, and nothing more is stale', async () => {
      const today = await documentsOf(TODAY, unpackLab(name, scratch, release));
      const { values, history, status, datasets } = printed.documents;
      const { revision, targets, errors, units, defaults } = values;
      expect([today.values.revision, today.values.targets, today.values.errors]).toEqual([revision, targets, errors]);
      expect(today.values).toMatchObject({ units, defaults });
      expect(staleSlots(values)).toEqual(expect.arrayContaining(staleSlots(today.values)));
      expect(today.history).toMatchObject(history);
      expect(today.status).toMatchObject(lasting(status));
      expect(today.datasets).toMatchObject(datasets);
    });

    const [exports, fits] = [own('exports'), own('fits')];
    if (Object.keys(exports).length > 0) {
      test('exports the same CSV files', async () => {
        expect(await exportsOf(TODAY, unpackLab(name, scratch, release), Object.keys(exports))).toEqual(exports);
      });
    }
    if (Object.keys(fits).length > 0) {
      test('has the same results and plots', async () => {
        expect(await fitsOf(TODAY, unpackLab(name, scratch, release), Object.keys(fits))).toMatchObject(fits);
      });
    }
  },
);
