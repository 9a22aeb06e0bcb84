// The two ways to reach the second model. They give the same readings.
import { fileURLToPath } from 'node:url';
import { ProcessBackend } from '../../src/backends/process/process-backend.js';
import type { Session } from '../../src/backends/process/session.js';
import { processSettingsSchema } from '../../src/backends/process/settings.js';
import { packagePath } from '../../src/common/paths.js';
import type { Chip } from './chip.js';
import { SecondModel } from './model.js';

export function childBackend(mixture: string, seed: number, labFolder: string): ProcessBackend {
  const script = fileURLToPath(new URL('serve.ts', import.meta.url));
  const command = [process.execPath, '--import', 'tsx', script, mixture, String(seed)];
  return new ProcessBackend(processSettingsSchema.parse({ command, directory: packagePath() }), labFolder);
}

/** The process backend with a call in place of its pipe. */
export class InProcessBackend extends ProcessBackend {
  private readonly model: SecondModel;

  constructor(chip: Chip) {
    super(processSettingsSchema.parse({ command: 'unused' }), '.');
    this.model = new SecondModel(chip);
  }

  override connect(): ReturnType<ProcessBackend['connect']> {
    const session: Pick<Session, 'play'> = {
      play: async (job) => ({ type: 'result', id: 0, data: this.model.play(job) }),
    };
    return { session: session as Session, hello: Promise.resolve(this.model.hello) };
  }
}
