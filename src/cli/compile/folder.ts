// The folder that `tuneup compile` writes.
import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { type QbloxProgram, sequenceJson } from '../../backends/qblox/emit/index.js';
import { InputError } from '../../common/errors.js';
import { readJson } from '../../common/json-file.js';
import { writeOutputFile } from '../write-file.js';

export const MANIFEST = 'compiled.json';
const FORMAT = 'tuneup-qblox-jobs';
const VERSION = 1;

/** Only names such as this command writes, since those of an earlier manifest are deleted. */
const manifestSchema = z.object({
  format: z.literal(FORMAT),
  files: z.array(z.string().regex(/^(job-\d+\/[^/\\]+\.(json|q1asm)|[a-z]+\.(svg|txt))$/)),
});

/** Each sequencer's program as text, and its whole sequence as the driver loads it. The jobs name those files. */
export function jobFiles(compiled: QbloxProgram) {
  const files = new Map<string, string>();
  const jobs = compiled.jobs.map((job, index) => ({
    ...job,
    modules: job.modules.map((module) => ({
      ...module,
      sequencers: module.sequencers.map((sequencer) => {
        const stem = `job-${index}/${encodeURIComponent(sequencer.name)}`;
        files.set(`${stem}.q1asm`, sequencer.sequence.program);
        files.set(`${stem}.json`, sequenceJson(sequencer.sequence));
        return { ...sequencer, sequence: `${stem}.json` };
      }),
    })),
  }));
  return { files, jobs };
}

function earlierFiles(folder: string): string[] {
  const path = join(folder, MANIFEST);
  if (!existsSync(path)) return [];
  const manifest = manifestSchema.safeParse(readJson(path));
  if (!manifest.success) throw new InputError(`${path} was not written by "tuneup compile"; choose another --out`);
  return manifest.data.files;
}

/** Removes what an earlier compilation left, so that no stale program can be taken for a new one. */
export function writeFolder(folder: string, manifest: object, files: ReadonlyMap<string, string>): string[] {
  const stale = earlierFiles(folder).filter((name) => !files.has(name));
  for (const [name, content] of files) writeOutputFile(join(folder, name), content);
  for (const name of stale) {
    rmSync(join(folder, name), { force: true });
    const parent = dirname(join(folder, name));
    if (existsSync(parent) && readdirSync(parent).length === 0) rmdirSync(parent);
  }
  const content = { format: FORMAT, version: VERSION, ...manifest, files: [...files.keys()] };
  writeOutputFile(join(folder, MANIFEST), `${JSON.stringify(content, null, 2)}\n`);
  return [MANIFEST, ...files.keys()];
}
