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

/** A fit as plain data, which the SVG writer and the dashboard both draw. */
export interface Plot {
  readonly title: string;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  readonly series: readonly PlotSeries[];
  /** Vertical lines, at the values that were read off. */
  readonly marks?: readonly { readonly label: string; readonly x: number }[];
}
