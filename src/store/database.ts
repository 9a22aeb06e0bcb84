import { createRequire } from 'node:module';
import type Libsql from 'libsql';

type Parameter = string | number | Uint8Array | null;

/** How long a writer waits for another process's transaction. */
const BUSY_MILLISECONDS = 20_000;

export function connect(path: string): Libsql.Database {
  const Connection = createRequire(import.meta.url)('libsql') as typeof Libsql;
  return new Connection(path);
}

/** One SQLite connection, with cached statements and transactions that nest. */
export class Database {
  onRollback?: () => void;
  private readonly connection: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement>();

  constructor(path: string) {
    this.connection = connect(path);
    this.connection.exec(`PRAGMA busy_timeout = ${BUSY_MILLISECONDS}; PRAGMA foreign_keys = ON`);
  }

  exec(sql: string): void {
    this.connection.exec(sql);
  }

  /** Returns the number of rows changed. */
  run(sql: string, ...parameters: Parameter[]): number {
    return this.using(sql, (statement) => statement.run(parameters).changes);
  }

  all<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.using(sql, (statement) => statement.all(parameters) as Row[]);
  }

  get<Row>(sql: string, ...parameters: Parameter[]): Row | undefined {
    return this.all<Row>(sql, ...parameters)[0];
  }

  /** The rows of a query whose one column is JSON named `json`, without their null fields. */
  documents<Row>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.all<{ json: string }>(sql, ...parameters).map(({ json }) => withoutNulls(JSON.parse(json)));
  }

  transaction<Result>(work: () => Result): Result {
    if (this.connection.inTransaction) return work();
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      this.onRollback?.();
      // SQLite rolls back by itself when the disk is full.
      if (this.connection.inTransaction) this.exec('ROLLBACK');
      throw error;
    }
  }

  close(): void {
    this.statements.clear();
    this.connection.close();
  }

  private using<Result>(sql: string, work: (statement: Libsql.Statement) => Result): Result {
    const statement = this.statements.get(sql) ?? this.connection.prepare(sql);
    this.statements.delete(sql);
    const result = work(statement);
    this.statements.set(sql, statement);
    return result;
  }
}

function withoutNulls<Row>(row: Record<string, unknown>): Row {
  for (const key in row) if (row[key] === null) row[key] = undefined;
  return row as Row;
}

export const now = (): string => new Date().toISOString();
