import type { NodeProgress, RunReport } from '../../engine/runs/run-report.js';
import { note, printable } from '../output.js';
import { costLine, nodeState, shownNodes } from './report-text.js';

const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const FRAME_MILLISECONDS = 100;
const CLEAR_LINE = '\r\x1b[K';

const isOver = ({ status }: NodeProgress): boolean => status === 'done' || status === 'fresh';

/** A line for each node as it ends. A terminal also gets a last line that shows what is under way. */
export class Progress {
  private readonly said = new Map<string, string>();
  private readonly spinner?: NodeJS.Timeout;
  private live = 'starting';
  private frame = 0;

  constructor() {
    if (process.stderr.isTTY && process.env.TERM !== 'dumb')
      this.spinner = setInterval(() => this.draw(), FRAME_MILLISECONDS);
  }

  say(text: string): void {
    if (this.spinner) process.stderr.write(CLEAR_LINE);
    note(text);
  }

  show(report: RunReport): void {
    const { runId, graph, status } = report;
    const nodes = shownNodes(report);
    this.sayOnce(
      '',
      status === 'paused' ? `${runId} is paused; "tuneup resume" goes on with it` : `${runId}: ${graph}`,
    );
    const width = Math.max(...nodes.map(({ name }) => name.length));
    for (const node of nodes) {
      const name = node.name.padEnd(width);
      if (isOver(node)) this.sayOnce(node.name, `${node.refused ? '!' : '✓'} ${name}  ${nodeState(node)}`);
      else if (report.endedAt) continue;
      else if (node.fault) this.sayOnce(node.name, `… ${name}  trying again after: ${node.fault}`);
      else if (node.status === 'running' && !this.spinner) this.sayOnce(node.name, `… ${name}  running`);
    }
    const running = nodes.filter((node) => node.status === 'running').map(({ name }) => name);
    const activity = status === 'running' ? running.join(', ') || 'planning' : status;
    this.live = `[${nodes.filter(isOver).length}/${nodes.length}] ${activity} · ${costLine(report)}`;
  }

  end(): void {
    clearInterval(this.spinner);
    if (this.spinner) process.stderr.write(CLEAR_LINE);
  }

  private sayOnce(key: string, text: string): void {
    if (this.said.get(key) !== text) this.say(text);
    this.said.set(key, text);
  }

  private draw(): void {
    const line = `${FRAMES[this.frame++ % FRAMES.length]} ${printable(this.live)}`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  }
}
