// Preloaded into a command, this sends it SIGKILL after the SQL write that KILL_AFTER counts, from 1. It reports each
// write on standard error, and whether a transaction is then open.
const { writeSync } = require('node:fs');
const Database = require('libsql');

const { exec, prepare } = Database.prototype;
let count = 0;

function afterWrite(database) {
  writeSync(2, `written ${database.inTransaction ? 'inside' : 'outside'}\n`);
  if (++count === Number(process.env.KILL_AFTER)) process.kill(process.pid, 'SIGKILL');
}

Database.prototype.exec = function (sql) {
  // With next to no cache, pages reach the disk before their transaction commits, as they do in a large store.
  if (/^BEGIN/i.test(sql)) exec.call(this, 'PRAGMA cache_size = 1');
  const result = exec.call(this, sql);
  afterWrite(this);
  return result;
};

Database.prototype.prepare = function (sql) {
  const statement = prepare.call(this, sql);
  const run = statement.run.bind(statement);
  statement.run = (...parameters) => {
    const result = run(...parameters);
    afterWrite(this);
    return result;
  };
  return statement;
};
