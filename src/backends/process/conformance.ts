// What `tuneup doctor` asks of a backend. The jobs are short, and use the lab's own values on one qubit.
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { messageOf } from '../../common/errors.js';
import { compile } from '../../compiler/compile.js';
import type { ChannelData } from '../../compiler/slice.js';
import { activeReset, measure } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { idle } from '../../operations/pulses.js';
import { over, type Schedule } from '../../schedule/schedule.js';
import type { Finding } from '../backend.js';
import { judgePhase, phaseSchedule } from './phase-check.js';
import type { ProcessBackend } from './process-backend.js';

type Outcome = Omit<Finding, 'check'>;

const CANCEL_AFTER_MS = 50;

const ok = (detail: string): Outcome => ({ status: 'ok', detail });
const warning = (detail: string): Outcome => ({ status: 'warning', detail });

function threePoints(shots: number, ...body: Operation[]): Schedule {
  const sweep = over({ wait: [100e-6, 200e-6, 300e-6] });
  return { name: 'doctor', shots, sections: [{ sweep, body: [idle('wait'), ...body] }] };
}

class Checks {
  private jobs = 0;

  constructor(
    private readonly backend: ProcessBackend,
    private readonly set: CalibrationSet,
    private readonly qubit: string,
  ) {}

  async hello(): Promise<Outcome> {
    const { name, protocol, capabilities } = await this.backend.connect().hello;
    const offered = Object.entries(capabilities).flatMap(([capability, isOn]) => (isOn ? [capability] : []));
    return ok(`${name ?? 'the backend'} speaks version ${protocol}; capabilities: ${offered.join(', ') || 'none'}`);
  }

  async averages(): Promise<Outcome> {
    const { i, q } = await this.play(threePoints(20, measure(this.qubit)));
    return [...i, ...q].some(Boolean) ? ok(`3 points on ${this.qubit}`) : warning('every reading is exactly 0');
  }

  async shots(): Promise<Outcome> {
    const { i, q } = await this.play(threePoints(20, measure(this.qubit, { binMode: 'append' })));
    const differs = (part: Float64Array): boolean => part.some((value, index) => value !== part[index % 3]);
    if (differs(i) || differs(q)) return ok(`3 points of 20 shots on ${this.qubit}`);
    return warning('all shots are equal. Errors are estimated from noise, so a simulator must add some');
  }

  async trace(): Promise<Outcome> {
    const { i } = await this.play(threePoints(2, measure(this.qubit, { protocol: 'trace' })));
    return ok(`${i.length / 3} samples an acquisition`);
  }

  async feedback(): Promise<Outcome> {
    if (!this.set.has(this.qubit, 'ref_pts')) return warning(`not checked: ${this.qubit} has no ref_pts yet`);
    await this.play(threePoints(20, activeReset(this.qubit), measure(this.qubit)));
    return ok('a job with a conditional pulse was answered');
  }

  async phase(): Promise<Outcome> {
    return judgePhase(await this.play(phaseSchedule(this.set, this.qubit)), this.qubit);
  }

  async unknownMessages(): Promise<Outcome> {
    const { session, hello } = this.backend.connect();
    await hello;
    session.send({ type: 'from-a-later-version' });
    session.send({ type: 'cancel', id: 0 });
    await this.averages();
    return ok('an unknown type and a late cancel were ignored');
  }

  async cancel(): Promise<Outcome> {
    const { session, hello } = this.backend.connect();
    await hello;
    const signal = AbortSignal.timeout(CANCEL_AFTER_MS);
    await this.play(threePoints(10_000, measure(this.qubit)), signal).catch((error) => {
      if (!signal.aborted) throw error;
    });
    const wasEnded = !session.isUsable;
    await this.averages();
    if (wasEnded) return warning('it did not answer, so it was ended by signal: stop the instrument on SIGTERM');
    return ok(signal.aborted ? 'it answered in time, and took another job' : 'the job ended before it was needed');
  }

  async output(): Promise<Outcome> {
    const { stray } = this.backend.connect().session;
    return stray ? warning(`it printed ${JSON.stringify(stray)}. Logs belong on standard error`) : ok('messages only');
  }

  async exit(): Promise<Outcome> {
    const hasLeft = await this.backend.connect().session.close();
    return hasLeft ? ok('it exits when its input closes') : warning('it kept running after its input closed');
  }

  private async play(schedule: Schedule, signal = new AbortController().signal): Promise<ChannelData> {
    const job = { program: compile(schedule, this.set), place: { run: 0, job: `doctor/${this.jobs++}` } };
    return (await this.backend.execute(job, signal)).data[this.qubit];
  }
}

/** Closes the backend when it is done. After a failed hello or first job, the later checks would only repeat it. */
export async function checkConformance(
  backend: ProcessBackend,
  set: CalibrationSet,
  qubit: string,
): Promise<Finding[]> {
  const checks = new Checks(backend, set, qubit);
  const findings: Finding[] = [];
  const passes = async (check: string, run: () => Promise<Outcome>): Promise<boolean> => {
    const outcome = await run().catch((error): Outcome => ({ status: 'failed', detail: messageOf(error) }));
    findings.push({ check, ...outcome });
    return outcome.status !== 'failed';
  };
  try {
    if (!(await passes('hello', () => checks.hello()))) return findings;
    const { capabilities } = await backend.describe();
    if (!(await passes('averaged readings', () => checks.averages()))) return findings;
    await passes('single shots', () => checks.shots());
    if (capabilities.trace) await passes('traces', () => checks.trace());
    if (capabilities.feedback) await passes('feedback', () => checks.feedback());
    await passes('phase convention', () => checks.phase());
    await passes('unknown messages', () => checks.unknownMessages());
    await passes('cancel', () => checks.cancel());
    await passes('standard output', () => checks.output());
    await passes('exit', () => checks.exit());
    return findings;
  } finally {
    await backend.close();
  }
}
