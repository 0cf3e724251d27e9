import { shared } from '../../parallel/threads.js';
import { CellFinder } from './cell-finder.js';
import { type BinLayout, SHARD_ROWS, type Shard, SPARE_BIN_BYTES } from './rows.js';
import type { Rows } from './sample.js';

/** So many rows stay in the cache while they are binned a column at a time. */
const BLOCK_ROWS = 512;

/** Turns rows of features into shards of bins, as they arrive. */
export class ShardWriter {
  private readonly shards: Shard[] = [];
  private readonly columnOfFeature: Int32Array;
  private readonly finder: CellFinder;
  private readonly zeroRow: Uint8Array;
  private readonly bins: Uint8Array;
  private readonly starts = new Int32Array(SHARD_ROWS + 1);
  private cells = new Int32Array(0);
  private rowCount = 0;

  constructor(private readonly layout: BinLayout) {
    this.finder = new CellFinder(layout);
    this.columnOfFeature = new Int32Array(layout.featureCount).fill(-1);
    this.zeroRow = new Uint8Array(layout.stride);
    this.bins = new Uint8Array(layout.stride * SHARD_ROWS);
    for (const [column, feature] of layout.features.entries()) {
      this.columnOfFeature[feature] = column;
      if (layout.positions[column] >= 0) this.zeroRow[layout.positions[column]] = layout.zeroBins[column];
    }
  }

  add(rows: Rows): void {
    for (let from = 0, to = 0; from < rows.rowCount; from = to) {
      to = Math.min(rows.rowCount, from + BLOCK_ROWS, from + SHARD_ROWS - this.rowCount);
      if (this.layout.hasSparseColumns) this.reserveCells(rows.starts[to] - rows.starts[from]);
      if (!rows.indices) this.writeDenseColumns(rows, from, to);
      if (rows.indices || this.layout.hasSparseColumns) this.writeEntries(rows, from, to);
      this.rowCount += to - from;
      if (this.rowCount === SHARD_ROWS) this.closeShard();
    }
  }

  finish(): Shard[] {
    if (this.rowCount > 0) this.closeShard();
    return this.shards;
  }

  private reserveCells(count: number): void {
    const needed = this.starts[this.rowCount] + count;
    if (needed <= this.cells.length) return;
    const larger = new Int32Array(needed * 2);
    larger.set(this.cells);
    this.cells = larger;
  }

  private writeDenseColumns({ starts, values }: Rows, from: number, to: number): void {
    const { features, featureCount, offsets, positions, stride } = this.layout;
    for (let column = 0; column < features.length; column++) {
      if (positions[column] < 0) continue;
      const source = { array: values, start: starts[from] + features[column], step: featureCount };
      const target = { array: this.bins, start: this.rowCount * stride + positions[column], step: stride };
      this.finder.findAll(column, source, target, to - from, offsets[column + 1] - offsets[column] - 1);
    }
  }

  /** Writes all of sparse rows, or what `writeDenseColumns` leaves of dense ones. */
  private writeEntries({ starts, values, indices }: Rows, from: number, to: number): void {
    const { offsets, zeroBins, positions, stride } = this.layout;
    const { columnOfFeature, zeroRow, bins, cells, finder } = this;
    let cellsUsed = this.starts[this.rowCount];
    for (let row = from, own = this.rowCount; row < to; row++, own++) {
      if (indices) for (let byte = 0; byte < stride; byte++) bins[own * stride + byte] = zeroRow[byte];
      for (let at = starts[row], first = at, end = starts[row + 1]; at < end; at++) {
        if (values[at] === 0) continue;
        const column = columnOfFeature[indices ? indices[at] : at - first];
        if (column < 0 || (!indices && positions[column] >= 0)) continue;
        const cell = finder.find(column, values[at]);
        if (positions[column] >= 0) bins[own * stride + positions[column]] = cell - offsets[column];
        else if (cell - offsets[column] !== zeroBins[column]) cells[cellsUsed++] = cell;
      }
      this.starts[own + 1] = cellsUsed;
    }
  }

  private closeShard(): void {
    const { rowCount, layout } = this;
    const bins = shared(Uint8Array, rowCount * layout.stride + SPARE_BIN_BYTES);
    const starts = shared(Int32Array, layout.hasSparseColumns ? rowCount + 1 : 0);
    const cells = shared(Int32Array, this.starts[rowCount]);
    bins.set(this.bins.subarray(0, rowCount * layout.stride));
    starts.set(this.starts.subarray(0, starts.length));
    cells.set(this.cells.subarray(0, cells.length));
    this.shards.push({ rowCount, bins, starts, cells });
    this.rowCount = 0;
  }
}
