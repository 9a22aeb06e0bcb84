// What the virtual chip costs: a bring-up's programs are recorded, then simulated again alone.
import { simulate } from '../src/backends/virtual/simulate.js';
import { BenchTop } from '../test/support/bench-top.js';

const QUBITS = 127;
const BAR_SECONDS = 60;

export default async function (): Promise<void> {
  const { truth, programs } = await BenchTop.of(QUBITS).walk();
  const seconds = new Map<string, number>();
  for (const program of programs) {
    const before = process.cpuUsage();
    simulate(truth, program, { run: 1, job: 'bench' });
    const { user, system } = process.cpuUsage(before);
    for (const name of [program.name, 'all']) seconds.set(name, (seconds.get(name) ?? 0) + (user + system) / 1e6);
  }
  console.log(
    `CPU time to simulate the ${programs.length} jobs of a ${QUBITS}-qubit bring-up (bar: ${BAR_SECONDS} s in all)`,
  );
  for (const [name, cpu] of [...seconds].sort((a, b) => b[1] - a[1]))
    console.log(`${cpu.toFixed(2).padStart(7)} s  ${name}`);
}
