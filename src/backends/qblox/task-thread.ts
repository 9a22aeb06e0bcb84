import { Piscina } from 'piscina';
import { InputError, InstrumentError } from '../../common/errors.js';
import { packagePath } from '../../common/paths.js';
import type { Answer, Tasks } from './tasks.js';

/** Compiles and simulates off the main thread, which has heartbeats to send. It starts with the first task. */
export class TaskThread {
  private pool: Piscina<unknown, Answer> | undefined;

  async run<Name extends keyof Tasks>(
    name: Name,
    input: Parameters<Tasks[Name]>[0],
    signal?: AbortSignal,
  ): Promise<ReturnType<Tasks[Name]>> {
    const filename = packagePath('dist', 'src', 'backends', 'qblox', 'tasks.js');
    this.pool ??= new Piscina({ filename, minThreads: 1, maxThreads: 1 });
    const answer = await this.pool.run({ name, input }, { signal }).catch((error) => {
      throw signal?.aborted ? signal.reason : error;
    });
    if ('badInput' in answer) throw new InputError(answer.badInput);
    if ('fault' in answer) throw new InstrumentError(answer.fault, answer);
    return answer.result as ReturnType<Tasks[Name]>;
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
    this.pool = undefined;
  }
}
