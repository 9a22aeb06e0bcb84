import { join } from 'node:path';
import { emitQblox, type QbloxProgram, qbloxPasses } from '../../backends/qblox/emit/index.js';
import { readHardware } from '../../backends/qblox/hardware/read-hardware.js';
import { CalibrationSet } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { compile } from '../../compiler/compile.js';
import { pipelineDiagram } from '../../plots/diagrams/pipeline-diagram.js';
import { contentHash } from '../../schedule/content-hash.js';
import { readSchedule } from '../../schedule/schedule-file.js';
import { note, respond } from '../output.js';
import { table } from '../table.js';
import { readValueFile } from '../values/value-file.js';
import { jobFiles, MANIFEST, writeFolder } from './folder.js';
import { pictures } from './pictures.js';

interface Options {
  readonly values?: string;
  readonly hardware: string;
  readonly out: string;
  readonly section?: string;
  readonly point?: number;
  readonly loops: boolean;
}

const MOST_ROWS = 40;

function naming<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

function sequencerRows({ jobs }: QbloxProgram) {
  return jobs.flatMap(({ modules }, job) =>
    modules.flatMap(({ sequencers }) =>
      sequencers.map(({ name, port, clock, sequence }) => ({
        job,
        name,
        port,
        clock,
        instructions: sequence.program.trimEnd().split('\n').length,
        waveformSamples: sum(Object.values(sequence.waveforms).map(({ data }) => data.length)),
        bins: sum(Object.values(sequence.acquisitions).map(({ num_bins }) => num_bins)),
      })),
    ),
  );
}

function report(compiled: QbloxProgram, hash: string, out: string, files: readonly string[]): void {
  const { name, jobs, notes } = compiled;
  const sequencers = sequencerRows(compiled);
  const playSeconds = sum(jobs.map(({ nanoseconds }) => nanoseconds)) / 1e9;
  respond({ name, hash, jobs: jobs.length, playSeconds, sequencers, notes, out, files }, () => {
    const rows = sequencers.slice(0, MOST_ROWS).map((row) => Object.values(row).map((cell) => `${cell ?? ''}`));
    return [
      table(['job', 'sequencer', 'port', 'clock', 'instructions', 'waveform samples', 'bins'], rows),
      ...(sequencers.length > rows.length ? [`and ${sequencers.length - rows.length} more`] : []),
      '',
      `${name}: ${jobs.length} job${jobs.length === 1 ? '' : 's'}, playing for ${formatQuantity(playSeconds, 's')}`,
      `Wrote ${files.length} files; ${join(out, MANIFEST)} has the settings and names the rest.`,
    ].join('\n');
  });
}

export function compileCommand(path: string, options: Options): void {
  const schedule = readSchedule(path);
  const hardware = readHardware(options.hardware);
  const empty = CalibrationSet.of({});
  const { set, warnings } = options.values ? readValueFile(options.values, empty) : { set: empty, warnings: [] };
  for (const warning of [...hardware.warnings, ...warnings]) note(`warning: ${warning}`);

  const program = naming(path, () => compile(schedule, set));
  const compiled = naming(path, () => emitQblox(program, hardware, { loops: options.loops }));
  const hash = contentHash(schedule);
  const { files, jobs } = jobFiles(compiled);
  for (const [name, content] of pictures(schedule, set, program, compiled, options)) files.set(name, content);
  files.set('passes.svg', pipelineDiagram(qbloxPasses(hardware)));
  const written = writeFolder(options.out, { ...compiled, hash, jobs }, files);
  for (const text of compiled.notes) note(`note: ${text}`);
  report(compiled, hash, options.out, written);
}
