export const INTERRUPTED = 130;

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm and other parents pass on the signal that the terminal has already sent to all of them. */
const ECHO_MILLISECONDS = 500;
const LINGER_MILLISECONDS = 3000;

/** Aborts at the first Ctrl-C, so that the command can stop cleanly. A second ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  const onSignal = (): void => {
    if (Date.now() - firstAt > ECHO_MILLISECONDS) process.exit(INTERRUPTED);
    firstAt = Math.min(firstAt, Date.now());
    controller.abort();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return controller.signal;
}

/** A backend that has hung may hold the process open after the command is done. */
export function exitSoon(): void {
  setTimeout(() => process.stdout.write('', () => process.exit()), LINGER_MILLISECONDS).unref();
}
