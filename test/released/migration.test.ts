// A store is migrated wholly or not at all, whenever its process dies.
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import Database from 'libsql';
import { scratchFolder } from '../support/shared.js';
import { commandOf, TODAY } from './command.js';
import { unpackLab } from './labs.js';

const scratch = scratchFolder();
const { json, start } = commandOf(TODAY);

const HOOK = join(TODAY, 'test', 'released', 'kill-hook.cjs');
const KILLS = 6;

function copyOf(lab: string) {
  const copy = mkdtempSync(join(scratch, 'copy-'));
  cpSync(lab, copy, { recursive: true });
  return copy;
}

/** The format, schema and rows of a store. It reads a copy, and so leaves recovery from a kill to Tuneup. */
function contentOf(lab: string) {
  const database = new Database(join(copyOf(lab), 'tuneup.db'));
  const column = (sql: string) =>
    database
      .prepare(sql)
      .raw()
      .all()
      .map((row) => (row as unknown[])[0]);
  const tables = column(`SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY 1`).map((table) => {
    const cells = column(`SELECT name FROM pragma_table_info('${table}')`).map((name) => `quote("${name}")`);
    const rows = column(`SELECT ${cells.join(" || ',' || ")} FROM "${table}" ORDER BY 1`);
    return `${table}: ${rows.length} rows, ${createHash('sha256').update(rows.join('\n')).digest('hex')}`;
  });
  const [[format], integrity] = [column('PRAGMA user_version'), column('PRAGMA integrity_check')];
  const schema = column('SELECT sql FROM sqlite_master ORDER BY name');
  database.close();
  return { format, integrity, schema, tables };
}

const open = (lab: string, killAfter = 0) =>
  start(lab, ['values', 'show'], { NODE_OPTIONS: `--require ${JSON.stringify(HOOK)}`, KILL_AFTER: `${killAfter}` });

// The oldest release's store passes through every migration since.
test('a kill at any moment of a migration loses nothing', async () => {
  const old = unpackLab('finished', scratch);
  const undisturbed = copyOf(old);
  const { exitCode, stderr } = await open(undisturbed);
  const [before, after] = [contentOf(old), contentOf(undisturbed)];
  expect([exitCode, after.integrity]).toEqual([0, ['ok']]);
  expect(after.format).toBeGreaterThan(before.format as number);
  expect(after.schema).not.toEqual(before.schema);

  // Kills are spread from the first write of the transaction to its last, and one more follows the commit.
  const writes = stderr.match(/(?<=^written )\w+/gm) ?? [];
  const [first, last] = [writes.indexOf('inside') + 1, writes.lastIndexOf('inside') + 1];
  expect(last).toBeGreaterThan(first);
  const inside = Array.from({ length: KILLS }, (_, k) => first + Math.round((k * (last - first)) / (KILLS - 1)));
  for (const moment of new Set([...inside, last + 1])) {
    const lab = copyOf(old);
    expect((await open(lab, moment)).signal).toBe('SIGKILL');
    expect({ moment, ...contentOf(lab) }).toEqual({ moment, ...(moment > last ? after : before) });
    await json(lab, ['values', 'show']);
    expect({ moment, ...contentOf(lab) }).toEqual({ moment, ...after });
  }
});
