export interface PlotAxis {
  readonly label: string;
  /** `Hz`, `s`, `rad` or `none`; the numbers are in that SI unit. */
  readonly unit: string;
  readonly log?: boolean;
}

export interface PlotSeries {
  readonly name: string;
  readonly style: 'points' | 'line';
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** For points: the data less the fitted model. */
  readonly residuals?: readonly number[];
}

/** A heat map. Its label and unit are those of `z`, and `log` makes its colours follow the logarithm. */
export interface PlotMap extends PlotAxis {
  /** The centres of the columns, in any order and at any spacing. */
  readonly x: readonly number[];
  /** The centres of the rows, likewise. */
  readonly y: readonly number[];
  /** A row for each y, with a cell for each x. A cell that is null or not finite is left blank. */
  readonly z: readonly (readonly (number | null)[])[];
}

/** A fit as plain data, which the SVG writer and the dashboard both draw. */
export interface Plot {
  readonly title: string;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly series: readonly PlotSeries[];
  /** The series and marks are drawn over it. */
  readonly map?: PlotMap;
  /** Vertical lines, at the values that were read off. */
  readonly marks?: readonly { readonly label: string; readonly x: number }[];
}
