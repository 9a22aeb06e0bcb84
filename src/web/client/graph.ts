import type { NodeDocument, RunDocument } from '../api-types.js';
import { svg } from './dom.js';
import { linkTo } from './view.js';

const [WIDTH, HEIGHT, COLUMN, ROW] = [270, 28, 286, 48];
const LONGEST_NAME = 24;

function progressText({ status, accepted, refused, fresh, batches, batchesDone, fault }: NodeDocument): string {
  if (fault) return 'retrying';
  if (status === 'running') return `batch ${Math.min(batchesDone + 1, batches)} of ${batches}`;
  if (status !== 'done') return status;
  return [`${accepted + fresh} ok`, refused > 0 && `${refused} refused`].filter(Boolean).join(', ');
}

/**
 * Each node sits one row below the lowest of those that it waits for, and if it can in that one's column. A column
 * stays free where an edge runs down it to a later row.
 */
function placesOf(nodes: readonly NodeDocument[]): Map<string, { x: number; y: number }> {
  const rows = new Map<string, number>();
  const rowOf = (name: string): number => rows.get(name) ?? -1;
  for (const { name, after } of nodes) rows.set(name, Math.max(-1, ...after.map(rowOf)) + 1);
  const columns = new Map<string, number>();
  const takenUntil: number[] = [];
  for (const { name, after } of nodes.toSorted((a, b) => rowOf(a.name) - rowOf(b.name))) {
    const isFree = (column: number): boolean => (takenUntil[column] ?? 0) <= rowOf(name);
    const inherited = after.map((earlier) => columns.get(earlier) ?? 0).filter(isFree);
    const column = inherited.length ? Math.min(...inherited) : [...takenUntil, 0].findIndex((_, at) => isFree(at));
    const followers = nodes.filter((node) => node.after.includes(name)).map((node) => rowOf(node.name));
    takenUntil[column] = Math.max(rowOf(name) + 1, ...followers);
    columns.set(name, column);
  }
  return new Map([...columns].map(([name, column]) => [name, { x: column * COLUMN, y: rowOf(name) * ROW }]));
}

export function graphOf({ runId, nodes }: RunDocument): SVGElement {
  const places = placesOf(nodes);
  const edges = nodes.flatMap(({ name, after }) =>
    after.map((earlier) => {
      const [from, to] = [earlier, name].map((end) => places.get(end) ?? { x: 0, y: 0 });
      const bend = to.y - (ROW - HEIGHT);
      return svg('path', {
        d: `M${from.x} ${from.y + HEIGHT}V${bend}C${from.x} ${to.y} ${to.x} ${bend} ${to.x} ${to.y}`,
      });
    }),
  );
  const boxes = nodes.map((node) => {
    const { name, status, refused, fault } = node;
    const { x, y } = places.get(name) ?? { x: 0, y: 0 };
    const label = name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name;
    return svg(
      'a',
      {
        href: linkTo('fits', { run: runId, node: name }),
        class: `node ${status} ${refused || fault ? 'troubled' : ''}`,
      },
      svg('title', {}, `${name}: ${fault ?? progressText(node)}`),
      svg('rect', { x: x - WIDTH / 2, y, width: WIDTH, height: HEIGHT, rx: 6 }),
      svg('text', { x: x - WIDTH / 2 + 10, y: y + HEIGHT / 2 }, label),
      svg('text', { x: x + WIDTH / 2 - 10, y: y + HEIGHT / 2, class: 'count' }, progressText(node)),
    );
  });
  const width = Math.max(...[...places.values()].map(({ x }) => x)) + COLUMN;
  const height = Math.max(...[...places.values()].map(({ y }) => y)) + HEIGHT + 8;
  const viewBox = `${-COLUMN / 2} -4 ${width} ${height}`;
  return svg('svg', { class: 'graph', viewBox, width, role: 'group', 'aria-label': 'Graph' }, edges, boxes);
}
