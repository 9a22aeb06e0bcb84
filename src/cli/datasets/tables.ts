// Stored data as tables.
import type { CsvCell } from '../../common/csv.js';
import type { JobData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import { cellOf } from '../../plots/heat-map.js';
import type { Plot, PlotAxis } from '../../plots/plot.js';

export interface Table {
  readonly header: readonly string[];
  readonly rows: readonly (readonly CsvCell[])[];
}

/** Columns that only say where a row belongs are left out when that never differs. */
function withoutConstant(labels: readonly string[], { header, rows }: Table): Table {
  const isKept = header.map((name, at) => !labels.includes(name) || rows.some((row) => row[at] !== rows[0][at]));
  const kept = <Item>(row: readonly Item[]): Item[] => row.filter((_, at) => isKept[at]);
  return { header: kept(header), rows: rows.map(kept) };
}

/** What the backend returned, in the order played. */
export function binTable(jobs: readonly JobData[]): Table {
  const rows = jobs.flatMap((data) =>
    Object.entries(data).flatMap(([channel, { i, q }]) => Array.from(i, (value, bin) => [channel, bin, value, q[bin]])),
  );
  return { header: ['channel', 'bin', 'i', 'q'], rows };
}

/** The sections of these numbers, in the first channel. */
export function readingsTable(readings: Readings, sections: readonly number[]): Table {
  const grids = sections.map((section) => readings.columns({ section }));
  const parameters = [...new Set(grids.flatMap((columns) => [...columns.keys()]))];
  const names = readings.sectionNames;
  const rows = grids.flatMap((columns, index) => {
    const section = sections[index];
    const points = [...columns.values()][0]?.length ?? 1;
    const bins = readings.bins({ section });
    const binsAPoint = bins.length % points === 0 ? bins.length / points : undefined;
    return bins.flatMap(({ i, q }, bin) => {
      const swept = parameters.map((parameter) => binsAPoint && columns.get(parameter)?.[Math.floor(bin / binsAPoint)]);
      return Array.from(i, (value, shot) => [
        ...swept,
        value,
        q[shot],
        names[section],
        bin % (binsAPoint ?? Infinity),
        shot,
      ]);
    });
  });
  const labels = ['section', 'bin', 'shot'];
  return withoutConstant(labels, { header: [...parameters, 'i', 'q', ...labels], rows });
}

const heading = ({ label, unit }: PlotAxis): string => (unit === 'none' ? label : `${label} (${unit})`);

/** The plotted points, or the cells of a map that has none. */
export function plotTable({ x, y, series, map }: Plot): Table {
  const points = series.filter(({ style }) => style === 'points');
  if (map && points.length === 0) {
    const rows = map.y.flatMap((up, row) => map.x.map((across, column) => [across, up, cellOf(map, row, column)]));
    return { header: [x, y, map].map(heading), rows };
  }
  const rows = (points.length ? points : series).flatMap((own) =>
    own.x.map((at, index) => [at, own.y[index], own.name]),
  );
  return withoutConstant(['series'], { header: [heading(x), heading(y), 'series'], rows });
}
