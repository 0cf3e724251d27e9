import type { NumberColumn, VectorColumn } from '../../transforms/batch.js';

export const numberColumn = (values: Float64Array, nulls?: Uint8Array): NumberColumn => ({
  kind: 'numbers',
  values,
  nulls,
});

/** Dense vectors of one size, from their values row after row. */
export function denseColumn(values: Float64Array, rowCount: number, size: number): VectorColumn {
  const starts = new Int32Array(rowCount + 1);
  for (let row = 1; row <= rowCount; row++) starts[row] = row * size;
  return { kind: 'vectors', sizes: new Int32Array(rowCount).fill(size), starts, values };
}

/** Every entry of vectors of one size, row after row, in a new array. */
export function denseValues({ starts, values, indices }: VectorColumn, rowCount: number, size: number): Float64Array {
  if (!indices && starts[rowCount] - starts[0] === rowCount * size) return values.slice(starts[0], starts[rowCount]);
  const entries = new Float64Array(rowCount * size);
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row], start = at, end = starts[row + 1]; at < end; at++) {
      entries[row * size + (indices ? indices[at] : at - start)] = values[at];
    }
  }
  return entries;
}

/** The first row that is null, or −1. */
export function firstNull({ nulls }: NumberColumn | VectorColumn, rowCount: number): number {
  return nulls ? nulls.subarray(0, rowCount).indexOf(1) : -1;
}

/** The same vectors with each stored value changed. Sparse stays sparse. */
export function mapEntries(
  vectors: VectorColumn,
  rowCount: number,
  change: (value: number, index: number, row: number) => number,
): VectorColumn {
  const { starts, values, indices } = vectors;
  const changed = new Float64Array(starts[rowCount]);
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row], start = at, end = starts[row + 1]; at < end; at++) {
      changed[at] = change(values[at], indices ? indices[at] : at - start, row);
    }
  }
  return { ...vectors, values: changed };
}
