import type { BinLayout, BinnedRows, Shard } from '../bins/rows.js';

/** The bin of one row in one column. */
export function binAt(layout: BinLayout, { bins, starts, cells }: Shard, row: number, column: number): number {
  if (layout.positions[column] >= 0) return bins[row * layout.stride + layout.positions[column]];
  const offset = layout.offsets[column];
  let at = starts[row];
  const end = starts[row + 1];
  while (at < end && cells[at] < offset) at++;
  return at < end && cells[at] < layout.offsets[column + 1] ? cells[at] - offset : layout.zeroBins[column];
}

function copyColumn(layout: BinLayout, shard: Shard, column: number): Uint8Array {
  const bins = new Uint8Array(shard.rowCount);
  for (let row = 0; row < bins.length; row++) bins[row] = binAt(layout, shard, row, column);
  return bins;
}

const BUDGET_BYTES = 64 * 2 ** 20;
/** A few rows are looked up sooner than their shard's column is copied. */
const MIN_ROWS_TO_COPY = 256;

const caches = new WeakMap<BinnedRows, ColumnCache>();

/** One thread's copies of the columns that splits have used. A split reads far less memory from them than from rows. */
export class ColumnCache {
  private readonly columns: Map<number, Uint8Array>[];
  private bytes = 0;

  /** Fits that follow each other on the same rows share one. */
  static of(rows: BinnedRows): ColumnCache {
    const cache = caches.get(rows) ?? new ColumnCache(rows);
    caches.set(rows, cache);
    return cache;
  }

  private constructor(private readonly rows: BinnedRows) {
    this.columns = rows.shards.map(() => new Map());
  }

  /** A byte for each row of the shard, of which `wanted` will be read. Undefined if that is not worth making. */
  get(shard: number, column: number, wanted: number): Uint8Array | undefined {
    const { layout, shards } = this.rows;
    const known = this.columns[shard].get(column);
    const fitsByte = layout.offsets[column + 1] - layout.offsets[column] <= 256;
    if (known || !fitsByte || wanted < MIN_ROWS_TO_COPY || this.bytes >= BUDGET_BYTES) return known;
    const bins = copyColumn(layout, shards[shard], column);
    this.columns[shard].set(column, bins);
    this.bytes += bins.length;
    return bins;
  }
}
