import type { ColumnOrName } from '../../transforms/column.js';
import type { CorrelationMethod } from '../../transforms/verbs/statistics.js';

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const;

/** What every item of a report takes. */
export interface ItemOptions {
  /** @default one made from the columns' names */
  readonly title?: string;
}

interface GroupedOptions extends ItemOptions {
  /** Draws each value of this column on its own. Past the commonest 8, the rest are drawn together. */
  readonly by?: ColumnOrName;
}

interface MeasureOptions {
  /** How the rows that fall together give one value. @default 'sum' for bars, and otherwise 'avg' */
  readonly aggregate?: (typeof AGGREGATES)[number];
}

/** The options of `report.histogram`. */
export interface HistogramOptions extends GroupedOptions {
  /** Numbers, dates or timestamps. */
  readonly x: ColumnOrName;
  /** At most this many, since their width is a round number. @default 50 */
  readonly bins?: number;
}

/** The options of `report.bar`. */
export interface BarOptions extends GroupedOptions, MeasureOptions {
  /** Each value gets a bar. */
  readonly x: ColumnOrName;
  /** @default the count of rows */
  readonly y?: ColumnOrName;
}

/** The options of `report.line`. */
export interface LineOptions extends GroupedOptions, MeasureOptions {
  /** Numbers, dates or timestamps. */
  readonly x: ColumnOrName;
  /** @default the count of rows */
  readonly y?: ColumnOrName;
}

/** The options of `report.scatter`. */
export interface ScatterOptions extends GroupedOptions {
  readonly x: ColumnOrName;
  readonly y: ColumnOrName;
}

/** The options of `report.box`. */
export interface BoxOptions extends GroupedOptions {
  readonly y: ColumnOrName;
}

/** The options of `report.heatmap`. */
export interface HeatmapOptions extends ItemOptions, MeasureOptions {
  /** Categories, or numbers or times to cut into bins. */
  readonly x: ColumnOrName;
  readonly y: ColumnOrName;
  /** @default the count of rows */
  readonly value?: ColumnOrName;
}

/** The options of `report.map`. */
export interface PointMapOptions extends GroupedOptions {
  /** In degrees. */
  readonly latitude: ColumnOrName;
  readonly longitude: ColumnOrName;
}

/** The options of `report.correlations`. */
export interface CorrelationsOptions extends ItemOptions {
  /** Up to 30. @default every column of numbers or booleans */
  readonly columns?: readonly string[];
  /** @default 'pearson' */
  readonly method?: CorrelationMethod;
}

/** The options of `report.table`. */
export interface TableOptions extends ItemOptions {
  /** Up to 1,000. @default 20 */
  readonly limit?: number;
}
