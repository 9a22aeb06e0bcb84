/** Something the user gave is wrong. It is never retried, shows no stack trace, and exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

/** The instrument or its driver failed. `retryable` says whether the same job could succeed next time. */
export class InstrumentError extends Error {
  override readonly name: string = 'InstrumentError';
  readonly retryable: boolean;

  constructor(message: string, options: { retryable: boolean; cause?: unknown }) {
    super(message, { cause: options.cause });
    this.retryable = options.retryable;
  }
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);
}

const BUGS = ['TypeError', 'ReferenceError', 'RangeError'];

/**
 * Whether the language itself objected, which says nothing about a qubit or an instrument. `fetch` reports a network
 * fault as a TypeError too, but with the fault as its cause.
 */
export const isBug = (error: unknown): error is Error =>
  BUGS.includes(Object(error).name) && Object(error).cause?.code === undefined;
