// One conversation with the user's program: a hello, then a job at a time, each under a deadline.
import type { z } from 'zod';
import { InstrumentError, messageOf } from '../../common/errors.js';
import { keyPath } from '../../common/validate.js';
import { Child } from './child.js';
import {
  errorSchema,
  type Hello,
  helloSchema,
  type JobRequest,
  PROTOCOL_VERSION,
  type Result,
  resultSchema,
} from './protocol.js';
import type { ProcessSettings } from './settings.js';

const COMMAND_NOT_FOUND = [126, 127];
const MESSAGE_TYPES = ['hello', 'result', 'error', 'progress', 'cancelled'];
const MESSAGE_START = /\{\s*"(type|id|data|protocol)"\s*:/;

type Message = { readonly type: string; readonly id?: unknown };

interface Waiting {
  readonly id?: number;
  readonly deadline: NodeJS.Timeout;
  resolve(message: Message): void;
  reject(error: Error): void;
}

/** A line's message, and the text before it: a `print` with no newline leaves its words in front of the next one. */
function parseLine(line: string): { stray: string; message?: Message; problem?: string } {
  const start = line.trimStart().startsWith('{') ? line.indexOf('{') : line.search(MESSAGE_START);
  if (start < 0) return { stray: line };
  try {
    const message = JSON.parse(line.slice(start));
    if (MESSAGE_TYPES.includes(message.type)) return { stray: line.slice(0, start), message };
    if (!('data' in message && 'id' in message)) return { stray: line };
    return { stray: '', problem: 'type: expected "result"' };
  } catch (error) {
    if (!MESSAGE_START.test(line)) return { stray: line };
    const problem = /\b(NaN|Infinity)\b/.test(line) ? 'it holds NaN or Infinity' : messageOf(error);
    return { stray: '', problem: `not valid JSON: ${problem}` };
  }
}

export class Session {
  /** The first line on standard output that was no message. */
  stray: string | undefined;
  /** False once the program has ended, or is being ended. */
  isUsable = true;
  private readonly child: Child;
  private waiting: Waiting | undefined;
  private ending: InstrumentError | undefined;
  private lastId = 0;

  constructor(
    private readonly settings: ProcessSettings,
    labFolder: string,
  ) {
    this.child = new Child(settings, labFolder, { line: (line) => this.read(line), ended: (how) => this.ended(how) });
  }

  async greet(): Promise<Hello> {
    const { startTimeout } = this.settings;
    const late = `did not answer the hello within ${startTimeout} s. Flush after each line, or raise startTimeout`;
    const reply = await this.ask({ type: 'hello', protocol: PROTOCOL_VERSION }, startTimeout, late);
    return this.checked(helloSchema, reply, false);
  }

  /** `seconds` is how long the job keeps an instrument busy. Once `signal` aborts, it rejects when the job has ended. */
  async play(job: Omit<JobRequest, 'type' | 'id'>, seconds: number, signal: AbortSignal): Promise<Result> {
    signal.throwIfAborted();
    const id = ++this.lastId;
    const allowed = this.settings.jobTimeout + 2 * seconds;
    const late = `was silent for ${allowed.toFixed(1)} s in a job. If it is only slow, send "progress" or raise jobTimeout`;
    let grace: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      this.send({ type: 'cancel', id });
      grace = setTimeout(() => this.abandon('did not answer a cancel'), this.settings.stopTimeout * 1000);
    };
    signal.addEventListener('abort', cancel, { once: true });
    try {
      const reply = await this.ask({ type: 'job', id, ...job }, allowed, late);
      signal.throwIfAborted();
      return await this.checked(resultSchema, reply, true);
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      signal.removeEventListener('abort', cancel);
      clearTimeout(grace);
    }
  }

  send(message: object): void {
    this.child.send(message);
  }

  /** Ends a program that cannot be trusted with another job. Resolves, once it has gone, to the error to report. */
  async abandon(what: string, retryable = true): Promise<InstrumentError> {
    this.isUsable = false;
    this.ending ??= this.fault(what, retryable);
    await this.child.terminate();
    return this.ending;
  }

  /** Resolves to whether the program left by itself when its input closed. */
  close(): Promise<boolean> {
    this.isUsable = false;
    return this.child.close();
  }

  private ask(request: Message & { id?: number; protocol?: number }, seconds: number, late: string): Promise<Message> {
    if (!this.isUsable) return Promise.reject(this.ending ?? this.fault('is closed', true));
    return new Promise<Message>((resolve, reject) => {
      // A timer cannot hold more than 2³¹ ms.
      const deadline = setTimeout(() => this.abandon(late), Math.min(seconds * 1000, 2 ** 31 - 1));
      this.waiting = { id: request.id, deadline, resolve, reject };
      this.send(request);
    }).finally(() => {
      clearTimeout(this.waiting?.deadline);
      this.waiting = undefined;
    });
  }

  private async checked<Schema extends z.ZodType>(
    schema: Schema,
    reply: Message,
    retryable: boolean,
  ): Promise<z.output<Schema>> {
    const reported = reply.type === 'error' ? errorSchema.safeParse(reply) : undefined;
    if (reported?.success) {
      throw new InstrumentError(`the backend reports: ${reported.data.message.slice(0, 4000)}`, reported.data);
    }
    const parsed = reported ?? schema.safeParse(reply);
    if (parsed.success) return parsed.data;
    const problems = parsed.error.issues.slice(0, 5).map(({ path, message }) => `${keyPath(path)}: ${message}`);
    throw await this.abandon(`sent a malformed "${reply.type}" message: ${problems.join('; ')}`, retryable);
  }

  private read(line: string): void {
    const { stray, message, problem } = parseLine(line);
    if (stray.trim() !== '') {
      this.stray ??= stray.slice(0, 200);
      this.child.log(`${stray}\n`);
    }
    const { waiting } = this;
    if (!waiting || this.ending) return;
    if (problem) void this.abandon(`sent a malformed message: ${problem}`);
    else if (message?.type === 'progress') waiting.deadline.refresh();
    else if (message) this.answer(waiting, message);
  }

  private answer(waiting: Waiting, message: Message): void {
    const { id = null } = message;
    // An answer to an earlier job, such as "cancelled" after its result, must never pass for this one's.
    if (typeof id === 'number' && id < (waiting.id ?? 0)) return;
    if (id === null || waiting.id === undefined || id === waiting.id) waiting.resolve(message);
    else void this.abandon(`answered job ${waiting.id} with the id ${JSON.stringify(id)}`);
  }

  private ended(how: string): void {
    this.isUsable = false;
    this.ending ??= this.fault(how, !COMMAND_NOT_FOUND.includes(this.child.exitCode ?? 0));
    this.waiting?.reject(this.ending);
  }

  private fault(what: string, retryable: boolean): InstrumentError {
    const tail = this.child.tail.trim();
    return new InstrumentError(`the backend ${what}${tail && `. Its last output:\n${tail}`}`, { retryable });
  }
}
