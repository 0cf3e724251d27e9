/** The distinct values of one feature in a sample, ascending, and how often each occurs. */
export interface ValueCounts {
  readonly values: readonly number[];
  readonly counts: readonly number[];
  readonly total: number;
}

/** Counts `nonZero`, which it sorts in place, together with `zeros` zeros. */
export function countValues(nonZero: Float64Array, zeros: number): ValueCounts {
  const values: number[] = [];
  const counts: number[] = [];
  nonZero.sort();
  for (let start = 0, end = 0; start < nonZero.length; start = end) {
    while (end < nonZero.length && nonZero[end] === nonZero[start]) end++;
    values.push(nonZero[start]);
    counts.push(end - start);
  }
  if (zeros > 0) {
    const at = values.findLastIndex((value) => value < 0) + 1;
    values.splice(at, 0, 0);
    counts.splice(at, 0, zeros);
  }
  return { values, counts, total: nonZero.length + zeros };
}

/** A finite threshold that parts two values, even when they are neighbouring doubles or infinite. */
function between(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return Math.max(middle < high ? middle : low, -Number.MAX_VALUE);
}

/** MLlib's thresholds: each is the gap nearest to the next multiple of `total / maxBins` rows. */
export function quantileThresholds({ values, counts, total }: ValueCounts, maxBins: number): number[] {
  const thresholds: number[] = [];
  const stride = total / maxBins;
  for (let i = 1, seen = counts[0], target = stride; i < values.length; seen += counts[i++]) {
    if (values.length <= maxBins || Math.abs(seen - target) < Math.abs(seen + counts[i] - target)) {
      thresholds.push(between(values[i - 1], values[i]));
      target += stride;
    }
  }
  return thresholds.slice(0, maxBins - 1);
}

const MIN_BIN_ROWS = 3;

/** Thresholds that give each very common value a bin of its own, and share the other bins evenly among the rest. */
export function balancedThresholds({ values, counts, total }: ValueCounts, maxBins: number): number[] {
  const common = values.length <= maxBins ? MIN_BIN_ROWS : Math.max(MIN_BIN_ROWS, total / maxBins);
  const commonCounts = counts.filter((count) => count >= common);
  let rowsLeft = total - commonCounts.reduce((sum, count) => sum + count, 0);
  let binsLeft = maxBins - commonCounts.length;
  const thresholds: number[] = [];
  for (let i = 0, inBin = 0; i < values.length - 1 && thresholds.length < maxBins - 1; i++) {
    const target = values.length <= maxBins ? 0 : rowsLeft / Math.max(1, binsLeft);
    inBin += counts[i];
    const isFull = inBin >= Math.max(MIN_BIN_ROWS, counts[i + 1] >= common ? target / 2 : target);
    if (counts[i] < common && !isFull) continue;
    thresholds.push(between(values[i], values[i + 1]));
    if (counts[i] < common) binsLeft--;
    rowsLeft -= counts[i] < common ? inBin : inBin - counts[i];
    inBin = 0;
  }
  return thresholds;
}
