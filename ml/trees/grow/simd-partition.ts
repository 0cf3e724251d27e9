import { type BinLayout, type BinnedRows, SHARD_ROWS, type Shard } from '../bins/rows.js';
import { after, type Kernels, loadKernels } from '../kernels.js';
import { binAt } from './partition.js';
import type { Workspace } from './workspace.js';

const COLUMN_BUDGET_BYTES = 64 * 2 ** 20;
/** Fewer rows than these are done sooner in place: than handed to the kernel, and than their column is copied. */
const MIN_KERNEL_ROWS = 48;
const MIN_ROWS_TO_COPY = 256;
const GROUP = 8;
const BYTE_VALUES = 256;
const FIXED_BYTES = 16 * BYTE_VALUES + BYTE_VALUES + 4 * (SHARD_ROWS + GROUP);

/** For each set of 8 bits, the byte shuffle that moves those 16-bit lanes to the front. */
function writeShuffles(shuffles: Uint8Array): void {
  for (let bits = 0; bits < BYTE_VALUES; bits++) {
    for (let byte = 0, at = 16 * bits; byte < 16; byte++) if ((bits >> (byte >> 1)) & 1) shuffles[at++] = byte;
  }
}

function copyColumn(layout: BinLayout, shard: Shard, column: number, into: Uint8Array): void {
  const { bins, rowCount } = shard;
  const position = layout.positions[column];
  if (position < 0) for (let row = 0; row < rowCount; row++) into[row] = binAt(layout, shard, row, column);
  else for (let row = 0, at = position; row < rowCount; row++, at += layout.stride) into[row] = bins[at];
}

const partitioners = new WeakMap<BinnedRows, SimdPartitioner | undefined>();

/**
 * Partitions eight rows at a time. It keeps this thread's copies of the columns that splits have used, from which a split
 * reads far less memory than from rows.
 */
export class SimdPartitioner {
  private readonly shuffles: Uint8Array;
  private readonly goesLeft: Uint8Array;
  private readonly order: Uint16Array;
  private readonly rights: Uint16Array;
  /** For each shard, the address of each column that has been copied. */
  private readonly copies: Map<number, number>[];
  private nextCopy: number;

  /** Fits that follow each other on the same rows share one. */
  static of(rows: BinnedRows): SimdPartitioner | undefined {
    if (!partitioners.has(rows)) {
      const kernels = loadKernels(
        FIXED_BYTES + Math.min(COLUMN_BUDGET_BYTES, rows.rowCount * rows.layout.features.length),
      );
      partitioners.set(rows, kernels && new SimdPartitioner(rows, kernels));
    }
    return partitioners.get(rows);
  }

  private constructor(
    rows: BinnedRows,
    private readonly kernels: Kernels,
  ) {
    this.shuffles = new Uint8Array(kernels.buffer, 0, 16 * BYTE_VALUES);
    this.goesLeft = new Uint8Array(kernels.buffer, after(this.shuffles), BYTE_VALUES);
    this.order = new Uint16Array(kernels.buffer, after(this.goesLeft), SHARD_ROWS + GROUP);
    this.rights = new Uint16Array(kernels.buffer, after(this.order), SHARD_ROWS + GROUP);
    this.nextCopy = after(this.rights);
    this.copies = rows.shards.map(() => new Map());
    writeShuffles(this.shuffles);
  }

  /** As the plain `partition`. Undefined, with nothing done, where that is the quicker or the only way. */
  partition(space: Workspace, shard: number, column: number, from: number, to: number): number | undefined {
    const count = to - from;
    const bins = count < MIN_KERNEL_ROWS ? undefined : this.copyOf(space.rows, shard, column, count);
    if (bins === undefined) return undefined;
    const { kernels, order, rights, goesLeft, shuffles } = this;
    goesLeft.set(space.goesLeft.subarray(0, BYTE_VALUES));
    order.set(space.order.subarray(from, to));
    // The last group is filled with repeats of the last row, which then end whichever side that row ends.
    const padding = -count & (GROUP - 1);
    const last = order[count - 1];
    for (let i = 0; i < padding; i++) order[count + i] = last;
    const paddedLeft = kernels.separateRows(
      order.byteOffset,
      count + padding,
      bins,
      goesLeft.byteOffset,
      rights.byteOffset,
      shuffles.byteOffset,
    );
    const left = paddedLeft > 0 && order[paddedLeft - 1] === last ? paddedLeft - padding : paddedLeft;
    space.order.set(order.subarray(0, left), from);
    space.order.set(rights.subarray(0, count - left), from + left);
    return from + left;
  }

  private copyOf({ layout, shards }: BinnedRows, shard: number, column: number, wanted: number): number | undefined {
    const known = this.copies[shard].get(column);
    if (known !== undefined || wanted < MIN_ROWS_TO_COPY) return known;
    const { buffer } = this.kernels;
    const { rowCount } = shards[shard];
    const address = this.nextCopy;
    const binCount = layout.offsets[column + 1] - layout.offsets[column];
    if (binCount > BYTE_VALUES || address + rowCount > buffer.byteLength) return undefined;
    copyColumn(layout, shards[shard], column, new Uint8Array(buffer, address, rowCount));
    this.copies[shard].set(column, address);
    this.nextCopy += rowCount;
    return address;
  }
}
