import type { Sweep } from './sweep.js';

/** One categorical column in one node's histogram. */
export interface CategoryCells {
  readonly histogram: Float64Array;
  readonly offset: number;
  /** The bins that hold any weight, that of missing values included. */
  readonly bins: readonly number[];
  readonly binCount: number;
  /** Rows for each unit of weight in this node. */
  readonly rowsPerWeight: number;
}

/** Looks for a set of bins whose split beats `sweep.bestGain`. */
export type CategorySearch = (sweep: Sweep, cells: CategoryCells) => number[] | undefined;

/** Sweeps over groups of bins in the order given, and returns the bins on the left of the best cut. */
function sweepGroups(sweep: Sweep, cells: CategoryCells, groups: readonly number[][], l2 = 0): number[] | undefined {
  const { width } = sweep;
  const run = new Float64Array(groups.length * width);
  for (const [at, group] of groups.entries()) {
    for (const bin of group) {
      for (let i = 0; i < width; i++) run[at * width + i] += cells.histogram[(cells.offset + bin) * width + i];
    }
  }
  const last = sweep.run(run, 0, groups.length, -1, l2);
  return last < 0 ? undefined : groups.slice(0, last + 1).flat();
}

function bestOf(sweep: Sweep, cells: CategoryCells, sets: readonly number[][]): number[] | undefined {
  return sets.reduce<number[] | undefined>((best, set) => sweepGroups(sweep, cells, [set]) ?? best, undefined);
}

function sortedBy(bins: readonly number[], key: (bin: number) => number): number[] {
  return bins
    .map((bin) => ({ bin, key: key(bin) }))
    .sort((a, b) => a.key - b.key)
    .map(({ bin }) => bin);
}

/**
 * MLlib's search. For a number or two classes, the best set is a prefix of the categories in order of their means. For
 * more classes it tries every set if there are at most `maxBins / 2`, and otherwise orders the categories by impurity.
 */
export function exactCategories(values: number, maxBins: number): CategorySearch {
  const mostUnordered = Math.floor(Math.log2(Math.floor(maxBins / 2) + 1) + 1);
  return (sweep, cells) => {
    const { histogram, offset, bins, binCount } = cells;
    if (values > 2 && binCount - 1 <= mostUnordered) {
      const sets = Array.from({ length: 2 ** (bins.length - 1) - 1 }, (_, i) =>
        bins.filter((_, b) => ((i + 1) >> b) & 1),
      );
      return bestOf(sweep, cells, sets);
    }
    const order = sortedBy(bins, (bin) => {
      const at = (offset + bin) * sweep.width;
      const key = values > 2 ? -sweep.purity(histogram.subarray(at, at + sweep.width), 0) : histogram[at + values - 1];
      return key / histogram[at + values];
    });
    return sweepGroups(
      sweep,
      cells,
      order.map((bin) => [bin]),
    );
  };
}

// LightGBM's guards against fitting the noise in small categories.
const MAX_SINGLE_CATEGORY_BINS = 4;
const SMOOTHING = 10;
const CATEGORY_L2 = 10;
const MAX_SET_SIZE = 32;
const MIN_GROUP_ROWS = 100;

/** Orders the categories by their smoothed means, and tries short runs from either end, a hundred rows at a time. */
export const smoothedCategories: CategorySearch = (sweep, cells) => {
  const { histogram, offset, bins, binCount, rowsPerWeight } = cells;
  if (binCount - 1 <= MAX_SINGLE_CATEGORY_BINS) {
    return bestOf(
      sweep,
      cells,
      bins.map((bin) => [bin]),
    );
  }
  const weightOf = (bin: number): number => histogram[2 * (offset + bin) + 1];
  const order = sortedBy(
    bins.filter((bin) => weightOf(bin) * rowsPerWeight >= SMOOTHING - 0.5),
    (bin) => histogram[2 * (offset + bin)] / (weightOf(bin) + SMOOTHING),
  );
  const nodeRows = histogram[1] * rowsPerWeight;
  let best: number[] | undefined;
  for (const run of [order, order.toReversed()]) {
    const groups: number[][] = [[]];
    let leftRows = 0;
    let groupStart = 0;
    for (const bin of run.slice(0, Math.min(MAX_SET_SIZE, Math.ceil(order.length / 2)))) {
      leftRows += weightOf(bin) * rowsPerWeight;
      if (nodeRows - leftRows < MIN_GROUP_ROWS) break;
      groups[groups.length - 1].push(bin);
      if (leftRows - groupStart < MIN_GROUP_ROWS) continue;
      groups.push([]);
      groupStart = leftRows;
    }
    best = sweepGroups(sweep, cells, groups.slice(0, -1), CATEGORY_L2) ?? best;
  }
  return best;
};
