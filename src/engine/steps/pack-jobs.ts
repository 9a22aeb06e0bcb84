import { claimsOfProgram, multiplex } from '../../compiler/multiplex.js';
import { channelsOf, instrumentSeconds, JOB_OVERHEAD_SECONDS } from '../../compiler/points.js';
import { type Program, pointCount } from '../../compiler/program.js';
import { at } from '../../compiler/swept.js';

interface Pack<Lane> {
  readonly lanes: Lane[];
  shots: number;
  /** Nanoseconds of each point. */
  durations: number[];
  readonly isShared: boolean;
  /** The ports, clocks and channels that its targets use. */
  readonly claims: Set<string>;
}

function pointDurations({ segments }: Program): number[] {
  return segments.flatMap((segment) =>
    Array.from({ length: pointCount(segment) }, (_, point) => at(segment.duration, point)),
  );
}

function longerOf(a: readonly number[], b: readonly number[]): number[] {
  return (a.length > b.length ? a : b).map((_, point) => Math.max(a[point] ?? 0, b[point] ?? 0));
}

function seconds(shots: number, durations: readonly number[]): number {
  return shots * durations.reduce((total, duration) => total + duration, 0) * 1e-9 + JOB_OVERHEAD_SECONDS;
}

/**
 * Targets share a program unless they use the same port, or their sweeps differ so much that a job of their own takes
 * less instrument time.
 */
export function packJobs<Lane extends { readonly program: Program; readonly ports: ReadonlySet<string> }>(
  lanes: readonly Lane[],
): { readonly lanes: readonly Lane[]; readonly program: Program }[] {
  const packs: Pack<Lane>[] = [];
  const longestFirst = lanes
    .map((lane) => ({ lane, alone: instrumentSeconds(lane.program) }))
    .sort((a, b) => b.alone - a.alone);
  for (const { lane, alone } of longestFirst) {
    const { shots, segments } = lane.program;
    const durations = pointDurations(lane.program);
    // A readout module has one memory for raw traces.
    const hasTrace = [...channelsOf(lane.program).values()].some(({ protocol }) => protocol === 'trace');
    const isShared = !hasTrace && segments.every((segment) => segment.softwareAxes === 0);
    const claims = [...claimsOfProgram(lane.program), ...[...lane.ports].map((port) => `the port ${port}`)];
    const [cheapest] = packs
      .filter((pack) => isShared && pack.isShared && !claims.some((claim) => pack.claims.has(claim)))
      .map((pack) => {
        const joined = { shots: Math.max(shots, pack.shots), durations: longerOf(durations, pack.durations) };
        return { pack, joined, extra: seconds(joined.shots, joined.durations) - seconds(pack.shots, pack.durations) };
      })
      .sort((a, b) => a.extra - b.extra);
    if (cheapest && cheapest.extra <= alone) {
      Object.assign(cheapest.pack, cheapest.joined).lanes.push(lane);
      for (const claim of claims) cheapest.pack.claims.add(claim);
    } else packs.push({ lanes: [lane], shots, durations, isShared, claims: new Set(claims) });
  }
  return packs.map((pack) => {
    const members = new Set(pack.lanes);
    const ordered = lanes.filter((lane) => members.has(lane));
    return { lanes: ordered, program: multiplex(ordered.map((lane) => lane.program)) };
  });
}
