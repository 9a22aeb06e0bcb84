// Results go to standard output, once. Everything else goes to standard error.

export const EXIT = { done: 0, fault: 1, badInput: 2, refused: 3 } as const;

const CONTROLS = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

let jsonWanted = false;
let responded = false;
let isTaken = false;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Text that cannot move the cursor, recolour or reorder a terminal: control characters are spelled out. */
export function printable(text: string): string {
  return text.replace(CONTROLS, escaped);
}

/** A reader that leaves early, as `head` does, must not stop a run or cause a stack trace. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE' || error.code === 'EIO') return;
  if (process.exitCode !== EXIT.fault) note(`error: cannot write the output: ${error.message}`);
  process.exitCode = EXIT.fault;
}

export function openOutput(json: boolean): void {
  jsonWanted = json;
  process.stdout.on('error', ignoreClosedPipe);
  process.stderr.on('error', () => {});
}

export function wantsJson(): boolean {
  return jsonWanted;
}

/** A command's one result: `data` with `--json`, otherwise the text. Later calls add no second JSON document. */
export function respond(data: unknown, text: string | (() => string)): void {
  if (isTaken || (jsonWanted && responded)) return;
  responded = true;
  const content = jsonWanted ? JSON.stringify(data, null, 2) : typeof text === 'string' ? text : text();
  if (content !== '') process.stdout.write(`${printable(content)}\n`);
}

/** For a file that goes to standard output. The command's result is then not printed. */
export function takeStandardOutput(): NodeJS.WriteStream {
  isTaken = true;
  return process.stdout;
}

/** Progress, a warning or a hint. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
