// What `run`, `resume` and their like share: follow a run to its end, and report it.
import type { Command } from 'commander';
import type { TuneupClient } from '../../../workers/client-types.js';
import { Lab } from '../../engine/lab/lab.js';
import type { RunReport } from '../../engine/runs/run-report.js';
import { labFolder } from '../options.js';
import { EXIT, note, respond } from '../output.js';
import { exitSoon, INTERRUPTED, interruption } from './interrupt.js';
import { Progress } from './progress.js';
import { costLine, headline, refusalLines } from './report-text.js';
import { proposalTable, valueTables } from './result-table.js';
import { isRemote, sameLab, withClient } from './with-client.js';

function exitStatusOf({ status, badInput, targets }: RunReport): number {
  if (status === 'failed' || status === 'cancelled') return badInput ? EXIT.badInput : EXIT.fault;
  return Object.values(targets).some((target) => target.status === 'refused') ? EXIT.refused : EXIT.done;
}

function tablesOf(command: Command, report: RunReport): string[] {
  if (report.status !== 'completed') return [];
  if (report.proposals) return [proposalTable(report.proposals)];
  if (isRemote(command)) return [];
  const lab = Lab.open(labFolder(command));
  try {
    return valueTables(lab.store, report);
  } finally {
    lab.close();
  }
}

function nextStep(command: Command, { status, endedAt, proposals, runId }: RunReport): string | undefined {
  const resume = `tuneup resume${sameLab(command)}`;
  if (status === 'failed') return `Nothing measured is lost. Once the cause is put right, go on with: ${resume}`;
  if (status === 'paused') return `Stopped, with nothing lost. Go on with: ${resume}`;
  if (!endedAt) return `The run goes on. Follow it again with: ${resume}`;
  return proposals?.length && !isRemote(command)
    ? `Nothing was written. To write these values: tuneup apply ${runId}${sameLab(command)}`
    : undefined;
}

function reportRun(command: Command, report: RunReport): void {
  const summary = `${headline(report)}\n${costLine(report)}`;
  respond(report, () =>
    [...tablesOf(command, report), refusalLines(report).join('\n'), summary].filter(Boolean).join('\n\n'),
  );
  const hint = nextStep(command, report);
  if (hint) note(hint);
}

/** Ctrl-C pauses a run in a lab here, and only stops following one elsewhere. */
export async function followRun(
  command: Command,
  begin: (client: TuneupClient) => Promise<RunReport>,
  finish = async (report: RunReport): Promise<RunReport> => report,
): Promise<void> {
  const signal = interruption();
  const progress = new Progress();
  const follow = async (client: TuneupClient): Promise<RunReport> => {
    const begun = await begin(client);
    if (begun.endedAt) return begun;
    const report = await client.watch(begun.run, { signal, onProgress: (news) => progress.show(news) });
    return report.endedAt || isRemote(command)
      ? report
      : client.pause(report.run).catch(() => client.report(report.run));
  };
  try {
    const report = await finish(
      await withClient(command, follow, (text) => progress.say(text)).finally(() => progress.end()),
    );
    if (report.status === 'failed') note(`error: ${report.reason}`);
    reportRun(command, report);
    process.exitCode = report.endedAt ? exitStatusOf(report) : INTERRUPTED;
  } finally {
    exitSoon();
  }
}
