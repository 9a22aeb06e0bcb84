// The Python bridge as a process: one request at a time, each under a deadline.
import { resolve } from 'node:path';
import { InstrumentError } from '../../../common/errors.js';
import { packagePath } from '../../../common/paths.js';
import { pythonEnvironment } from '../../../common/python.js';
import { Child } from '../../process/child.js';
import { processSettingsSchema } from '../../process/settings.js';
import type { QbloxSetup } from '../settings.js';

export const DRIVER_REQUIREMENTS = ['qblox-instruments==1.1.1'];

const LONGEST_MESSAGE = 4000;
const COMMAND_NOT_FOUND = [126, 127];

interface Reply {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: { readonly subject: string | null; readonly words: string; readonly isConnectionFault: boolean };
}

export class Bridge {
  private readonly child: Child;
  private readonly waiting = new Map<number, (reply: Reply | InstrumentError) => void>();
  private ending: InstrumentError | undefined;
  private lastId = 0;

  private constructor(python: string, labFolder: string) {
    const settings = processSettingsSchema.parse({ command: [python, packagePath('bridge', 'qblox_bridge.py')] });
    this.child = new Child(settings, labFolder, { line: (line) => this.read(line), ended: (how) => this.ended(how) });
  }

  /** Installs the driver on first use, unless the lab names its own Python. */
  static async start({ settings: { python }, labFolder }: QbloxSetup): Promise<Bridge> {
    if (python === undefined) return new Bridge(await pythonEnvironment(DRIVER_REQUIREMENTS), labFolder);
    return new Bridge(/[\\/]/.test(python) ? resolve(labFolder, python) : python, labFolder);
  }

  get isUsable(): boolean {
    return this.ending === undefined;
  }

  /** A bridge that does not answer within `seconds` is ended. */
  async call<Result = void>(method: string, args: object, seconds: number): Promise<Result> {
    if (this.ending) throw this.ending;
    const id = ++this.lastId;
    const deadline = setTimeout(() => this.abandon(`did not answer "${method}" within ${seconds} s`), seconds * 1000);
    const reply = await new Promise<Reply | InstrumentError>((settle) => {
      this.waiting.set(id, settle);
      this.child.send({ id, method, arguments: args });
    });
    clearTimeout(deadline);
    this.waiting.delete(id);
    if (reply instanceof InstrumentError) throw reply;
    if (!reply.error) return reply.result as Result;
    const { subject, words, isConnectionFault } = reply.error;
    const message = `${subject ?? 'the cluster'}: the driver failed to ${method}: ${words.slice(0, LONGEST_MESSAGE)}`;
    throw new InstrumentError(message, { retryable: isConnectionFault });
  }

  /** Adds a line to the lab's backend.log. */
  log(line: string): void {
    this.child.log(`${line}\n`);
  }

  /** The bridge stops the sequencers as it leaves. */
  async close(): Promise<void> {
    this.ending ??= this.fault('is closed', true);
    await this.child.close();
  }

  private abandon(what: string): void {
    this.ending ??= this.fault(what, true);
    void this.child.terminate();
  }

  /** A lab's own Python may print as it starts. */
  private read(line: string): void {
    if (!line.startsWith('{"id": ')) {
      if (line) this.log(line);
      return;
    }
    try {
      const reply: Reply = JSON.parse(line);
      this.waiting.get(reply.id)?.(reply);
    } catch {
      this.abandon('sent a reply that was cut short');
    }
  }

  private ended(how: string): void {
    const cannotStart =
      COMMAND_NOT_FOUND.includes(this.child.exitCode ?? 0) ||
      /^(ModuleNotFound|Import|Syntax)Error/m.test(this.child.tail);
    this.ending ??= this.fault(how, !cannotStart);
    for (const settle of this.waiting.values()) settle(this.ending);
  }

  private fault(what: string, retryable: boolean): InstrumentError {
    const tail = this.child.tail.trim();
    return new InstrumentError(`the Qblox bridge ${what}${tail && `. Its last output:\n${tail}`}`, { retryable });
  }
}
