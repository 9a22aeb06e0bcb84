// Runs the real command on a new virtual lab, and compares the result with the truth.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa, execaNode } from 'execa';
import type { QubitScore } from '../../src/backends/virtual/score.js';
import { readJson, writeJson } from '../../src/common/json-file.js';
import { packagePath } from '../../src/common/paths.js';
import type { RunReport } from '../../src/engine/runs/run-report.js';

const SAMPLE_MILLISECONDS = 500;

/** Seeds that no experiment was tuned on; set TUNEUP_BENCH_SEED for others. */
export const FIRST_SEED = Number(process.env.TUNEUP_BENCH_SEED ?? 7001);

/** A chip table from TUNEUP_CHIPS, or else a generated chip with as many qubits. */
export function chipNamed(name: string): { readonly label: string; readonly source: string } {
  const table = join(process.env.TUNEUP_CHIPS ?? packagePath('..', 'shared', 'chips'), `${name}.json`);
  const count = name.replace(/.*-/, '');
  return existsSync(table) ? { label: name, source: table } : { label: `generated-${count}`, source: count };
}

export interface QubitResult {
  readonly isHealthy: boolean;
  readonly isCalibrated: boolean;
  /** Each value's distance from the truth, in units of the accuracy that bring-up promises. */
  readonly misses: Readonly<Record<'frequency' | 'amplitude' | 't1' | 'echo' | 'gate', number>>;
  readonly benchmarkMiss: number;
}

export const worstMiss = ({ misses }: QubitResult): number => Math.max(...Object.values(misses));

export class VirtualLab {
  readonly folder = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
  peakBytes = 0;

  /** Gives `use` a new lab, and removes it afterwards. */
  static async with<Result>(
    initArguments: readonly string[],
    use: (lab: VirtualLab) => Promise<Result>,
  ): Promise<Result> {
    const lab = new VirtualLab();
    try {
      await lab.command('init', lab.folder, '--virtual', ...initArguments);
      return await use(lab);
    } finally {
      rmSync(lab.folder, { recursive: true, force: true });
    }
  }

  configure(changes: Record<string, unknown>): void {
    const path = join(this.folder, 'tuneup.json');
    writeJson(path, { ...(readJson(path) as object), ...changes });
  }

  async command<Output>(...args: readonly string[]): Promise<Output> {
    const where = args[0] === 'init' ? [] : ['--lab', this.folder];
    const { exitCode, stdout, stderr } = await execaNode(
      packagePath('bin', 'tuneup.js'),
      [...args, ...where, '--json'],
      {
        nodeOptions: [],
        reject: false,
      },
    );
    if (exitCode !== 0 && exitCode !== 3) throw new Error(`tuneup ${args.join(' ')} failed: ${stderr.slice(-2000)}`);
    return JSON.parse(stdout);
  }

  /** `seconds` covers the whole command, with the start and stop of its server. */
  async run(...args: readonly string[]): Promise<RunReport & { readonly seconds: number }> {
    const start = performance.now();
    const sampler = setInterval(() => void this.sampleMemory(), SAMPLE_MILLISECONDS);
    const report = await this.command<RunReport>('run', ...args).finally(() => clearInterval(sampler));
    return { ...report, seconds: (performance.now() - start) / 1000 };
  }

  async scores(): Promise<Record<string, QubitScore>> {
    return (await this.command<{ targets: Record<string, QubitScore> }>('virtual', 'score')).targets;
  }

  async results(report: RunReport): Promise<QubitResult[]> {
    const scores = await this.scores();
    const shown = await this.command<{ targets: Record<string, Record<string, number>> }>('values', 'show');
    return Object.entries(report.targets).map(([qubit, { status }]) => {
      const { healthy, truth, x180Error, bestX180Error, cliffordError } = scores[qubit];
      const values = shown.targets[qubit];
      const relative = (name: string): number => Math.abs((values[name] ?? 0) / truth[name] - 1);
      const misses = {
        frequency: Math.abs(values.xy_pulse_frequencies - truth.xy_pulse_frequencies) / 20e3,
        amplitude: relative('x180_pulse_amplitudes') / 0.005,
        t1: relative('t1') / 0.15,
        echo: relative('t2_echo') / 0.15,
        gate: ((x180Error ?? 1) - bestX180Error) / 5e-5,
      };
      const benchmarkMiss = Math.abs((values.clifford_errors ?? 0) / (cliffordError ?? 1) - 1);
      return { isHealthy: healthy, isCalibrated: status === 'calibrated', misses, benchmarkMiss };
    });
  }

  /** The command, its server and their helpers all have the lab's folder in their arguments. */
  private async sampleMemory(): Promise<void> {
    const { stdout } = await execa('ps', ['-axww', '-o', 'rss=,args='], { reject: false });
    const ours = stdout.split('\n').filter((line) => line.includes(this.folder));
    const kibibytes = ours.reduce((total, line) => total + Number.parseInt(line, 10), 0);
    this.peakBytes = Math.max(this.peakBytes, 1024 * kibibytes);
  }
}
