import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { tuneup } from '../support/cli.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

export const chromiumPath =
  process.env.TUNEUP_CHROMIUM ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(existsSync);

/** The real `tuneup ui`, on a free port. */
export async function startUi(lab: string) {
  const command = tuneup(['ui', '--port', '0', '--json', '--lab', lab], { timeout: 600_000 });
  const address = await new Promise<{ url: string; origin: string; token: string }>((resolve, reject) => {
    let text = '';
    command.stdout.on('data', (chunk) => {
      text += chunk;
      if (text.endsWith('}\n')) resolve(JSON.parse(text));
    });
    command.then(({ stderr }) => reject(new Error(stderr)));
  });
  const stop = () => {
    command.kill('SIGINT');
    return command;
  };
  return { ...address, stop };
}
