/** Rows are stored and worked on in shards. One fits a core's cache, and 16 bits number its rows. */
export const SHARD_ROWS = 16_384;

/** A shard's bins end in this many bytes more, so that they can be read 16 at a time. */
export const SPARE_BIN_BYTES = 16;

export interface Shard {
  readonly rowCount: number;
  /** A byte for each dense column, row after row, `layout.stride` bytes a row. */
  readonly bins: Uint8Array;
  /** Row `i` has the `cells` from `starts[i]` up to `starts[i + 1]`. Empty without sparse columns. */
  readonly starts: Int32Array;
  /** Where each value of a sparse column falls, ascending within a row. Those in zero's bin are left out. */
  readonly cells: Int32Array;
}

/** Cell 0 of a histogram holds the node's totals; the next ones absorb the bytes that pad a row to whole words. */
export const RESERVED_CELLS = 4;

/** The features that can be split ("columns"), and the histogram cells of their bins. */
export interface BinLayout {
  readonly featureCount: number;
  /** The feature of each column, ascending. */
  readonly features: Int32Array;
  /** Column `c` has the cells from `offsets[c]` up to `offsets[c + 1]`. The last of them is for missing values. */
  readonly offsets: Int32Array;
  /** For each cell, the greatest value in it, or its category. */
  readonly edges: Float64Array;
  readonly categorical: Uint8Array;
  /** The bin that holds zero. */
  readonly zeroBins: Int32Array;
  /** Each column's byte in a row of `Shard.bins`, or −1 for a sparse column. */
  readonly positions: Int32Array;
  readonly stride: number;
  readonly hasSparseColumns: boolean;
}

/** What does not depend on the bins. Per-row arrays are in shared memory. */
export interface Targets {
  readonly rowCount: number;
  readonly labels: Float64Array;
  readonly weights?: Float64Array;
  readonly heldOut?: Uint8Array;
}

export interface BinnedRows extends Targets {
  readonly layout: BinLayout;
  readonly shards: readonly Shard[];
}

export function cellCount({ offsets }: BinLayout): number {
  return offsets[offsets.length - 1];
}
