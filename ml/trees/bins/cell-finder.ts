import type { BinLayout } from './rows.js';

export type Edges = Pick<BinLayout, 'offsets' | 'edges' | 'categorical'>;

const BUCKETS_PER_BIN = 8;

/**
 * Finds the cell that a value falls in. A table of evenly wide buckets narrows the search, mostly to one comparison,
 * where a search of all the edges would be a chain of eight that each wait for the last.
 */
export class CellFinder {
  private readonly offsets: Int32Array;
  private readonly edges: Float64Array;
  private readonly categorical: Uint8Array;
  private readonly origins: Float64Array;
  private readonly scales: Float64Array;
  /** For each bucket, the first cell whose edge is not in an earlier one. A column's start at 8 times its offset. */
  private readonly firstCells: Int32Array;

  constructor({ offsets, edges, categorical }: Edges) {
    this.offsets = offsets;
    this.edges = edges;
    this.categorical = categorical;
    this.origins = new Float64Array(categorical.length);
    this.scales = new Float64Array(categorical.length);
    this.firstCells = new Int32Array(edges.length * BUCKETS_PER_BIN);
    for (let column = 0; column < categorical.length; column++) this.index(column);
  }

  find(column: number, value: number): number {
    const { edges, firstCells } = this;
    const bucket = this.bucketOf(column, value);
    let cell = firstCells[bucket];
    for (let left = firstCells[bucket + 1] - cell; left > 1; ) {
      const half = left >> 1;
      cell += half & -+(edges[cell + half - 1] < value); // no branch: it would be mispredicted half the time
      left -= half;
    }
    cell += +(edges[cell] < value);
    const isMissing = Number.isNaN(value) || (this.categorical[column] === 1 && edges[cell] !== value);
    const missing = this.offsets[column + 1] - 1;
    return isMissing || cell > missing ? missing : cell;
  }

  /** Never falls as the value rises, which is all that `find` needs to be right. */
  private bucketOf(column: number, value: number): number {
    const first = this.offsets[column] * BUCKETS_PER_BIN;
    const last = this.offsets[column + 1] * BUCKETS_PER_BIN - 2;
    const bucket = first + (value - this.origins[column]) * this.scales[column];
    return bucket > first ? (bucket < last ? bucket | 0 : last) : first;
  }

  private index(column: number): void {
    const { edges, firstCells } = this;
    const offset = this.offsets[column];
    const end = this.offsets[column + 1];
    const lastCell = Math.max(offset, end - 2);
    const span = edges[Math.max(offset, lastCell - 1)] - edges[offset];
    const scale = ((end - offset) * BUCKETS_PER_BIN) / span;
    this.origins[column] = Number.isFinite(edges[offset]) ? edges[offset] : 0;
    this.scales[column] = scale > 0 && Number.isFinite(scale) ? scale : 1;
    for (let bucket = offset * BUCKETS_PER_BIN, cell = offset; bucket < end * BUCKETS_PER_BIN; bucket++) {
      while (cell < lastCell && this.bucketOf(column, edges[cell]) < bucket) cell++;
      firstCells[bucket] = cell;
    }
  }
}
