import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { Store } from '../../src/store/store.js';

const EDIT = { kind: 'edit', note: 'test' } as const;
const newStore = () => Store.inMemory(CalibrationSet.of({ q0: { t1: 1e-4 }, q1: { t1: 2e-4 } }));
const t1 = (target, value, error?) => ({ target, variable: 't1', entry: { value, error } });

describe('revisions', () => {
  test('every revision reads back to the last bit, in any order, after edits and rollbacks', () => {
    const edit = fc.record({
      target: fc.constantFrom('q0', 'q1', "q'2", '7'),
      value: fc.option(fc.double({ min: 1e-8, max: 1, noNaN: true })),
    });
    fc.assert(
      fc.property(fc.array(fc.oneof(edit, fc.nat()), { maxLength: 12 }), (actions) => {
        const { revisions } = newStore();
        const expected = [undefined, { q0: 1e-4, q1: 2e-4 }];
        for (const action of actions) {
          let next = { ...expected.at(-1) };
          let revision: number | undefined;
          if (typeof action === 'number') {
            const to = 1 + (action % revisions.head());
            next = expected[to];
            revision = revisions.rollback(to);
          } else {
            const { target, value } = action;
            if (value === null) delete next[target];
            else next[target] = value;
            revision = revisions.update(EDIT, (set) => {
              value === null ? set.unset(target, 't1') : set.set(target, 't1', value);
            });
          }
          if (revision) expected[revision] = next;
          else expect(next).toEqual(expected.at(-1));
        }
        const ids = revisions.list().map(({ id }) => id);
        for (const id of [...ids, ...ids.toReversed()]) {
          const values = Object.entries(revisions.data(id).values).map(([target, { t1 }]) => [target, t1.value]);
          expect(Object.fromEntries(values)).toEqual(expected[id]);
        }
      }),
      { seed: 1, numRuns: 40 },
    );
  });

  test.each([
    [t1('q1', Number.NaN), /q1.t1: NaN is not finite/],
    [t1('q1', 5), /outside the range/],
    [t1('q1', 1e-4, Infinity), /its error is Infinity/],
    [{ ...t1('q1', 1e-4), variable: 't11' }, /did you mean "t1"/],
  ])('the store itself refuses %j, and all that came with it', (change, message) => {
    const { revisions } = newStore();
    expect(() => revisions.commit(EDIT, [t1('q0', 3e-4), change])).toThrow(message);
    expect(revisions.head()).toBe(1);
    expect(revisions.read().get('q0', 't1')).toBe(1e-4);
  });

  test('history, diff and rollback keep the measurement behind a value', () => {
    const { revisions } = newStore();
    const source = { run: 1, step: 2, datasets: ['1.2.0'], analysis: '1.2.q0.0' };
    revisions.commit({ kind: 'measurement', note: 't1', run: 1, step: 2 }, [{ ...t1('q0', 3e-4, 1e-6), source }]);
    revisions.commit(EDIT, [t1('q0', 4e-4)]);
    expect(revisions.rollback(2)).toBe(4);
    expect(revisions.history({ target: 'q0' }).map((change) => [change.revision, change.source])).toEqual([
      [4, source],
      [3, undefined],
      [2, source],
      [1, undefined],
    ]);
    expect(revisions.diff(1, 4).values).toEqual([
      { target: 'q0', variable: 't1', before: { value: 1e-4 }, after: { value: 3e-4, error: 1e-6 } },
    ]);
    expect(() => revisions.diff(1, 9)).toThrow('there is no revision 9; this lab has 1 to 4');
  });

  test('variables and linkers are part of a revision', () => {
    const { revisions } = newStore();
    revisions.update(EDIT, (set) => {
      set.declare({ name: 'serial', readOnly: true });
      set.set('q0', 'serial', 7);
    });
    const change = { target: 'q0', variable: 'serial', entry: { value: 8 } };
    expect(() => revisions.commit(EDIT, [change])).toThrow('read-only');
    expect(revisions.diff(1, 2).structureChanged).toBe(true);
    revisions.rollback(1);
    expect(revisions.read().isDeclared('serial')).toBe(false);
    expect(revisions.read(2).get('q0', 'serial')).toBe(7);
  });

  test('a transaction that fails leaves no trace, and SQL cannot rewrite the past', () => {
    const store = newStore();
    const failing = () => {
      store.revisions.commit(EDIT, [t1('q0', 3e-4)]);
      store.revisions.read();
      throw new Error('disk full');
    };
    expect(() => store.transaction(failing)).toThrow('disk full');
    store.revisions.commit(EDIT, [t1('q1', 5e-4)]);
    expect(store.revisions.read().get('q0', 't1')).toBe(1e-4);
    expect(() => store.database.exec('DELETE FROM changes')).toThrow('append-only');
  });
});
