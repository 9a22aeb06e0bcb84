// Apart from the lab itself, so that a command can recognise one without loading SQLite.
import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const CONFIG_FILE = 'tuneup.json';
export const STORE_FILE = 'tuneup.db';

export const isLab = (folder: string): boolean => existsSync(join(folder, CONFIG_FILE));
