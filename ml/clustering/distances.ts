import type { VectorColumn } from '../../transforms/batch.js';
import { mapEntries } from '../core/columns.js';
import { invalidValue } from '../core/errors.js';
import { dot } from '../matrix/minimize.js';
import type { Rows } from '../matrix/products.js';

export interface Centre {
  readonly point: Float64Array;
  readonly squaredNorm: number;
}

export const centreAt = (point: Float64Array): Centre => ({ point, squaredNorm: dot(point, point) });

/** A sparse row costs only its stored entries. */
export function squaredDistance(
  { starts, indices, values }: Rows,
  row: number,
  { point, squaredNorm }: Centre,
): number {
  const start = starts[row];
  const end = starts[row + 1];
  let sum = 0;
  if (!indices || end - start === point.length) {
    for (let at = start; at < end; at++) sum += (values[at] - point[at - start]) ** 2;
    return sum;
  }
  for (let at = start; at < end; at++) sum += values[at] * (values[at] - 2 * point[indices[at]]);
  return Math.max(0, sum + squaredNorm);
}

export function nearest(rows: Rows, row: number, centres: readonly Centre[]): number {
  let [best, least] = [0, Infinity];
  for (let cluster = 0; cluster < centres.length; cluster++) {
    const distance = squaredDistance(rows, row, centres[cluster]);
    if (distance < least) {
      best = cluster;
      least = distance;
    }
  }
  return best;
}

/** Adds `weight` × a row to `sums`, from `offset` on. */
export function addRow(
  { starts, indices, values }: Rows,
  row: number,
  weight: number,
  sums: Float64Array,
  offset = 0,
): void {
  for (let at = starts[row]; at < starts[row + 1]; at++)
    sums[offset + (indices ? indices[at] : at - starts[row])] += weight * values[at];
}

/** Between vectors of length 1, the squared distance is twice the cosine distance, so one method serves both. */
export function toUnitLength(vectors: VectorColumn, rowCount: number): VectorColumn {
  const lengths = Float64Array.from({ length: rowCount }, (_, row) => {
    const entries = vectors.values.subarray(vectors.starts[row], vectors.starts[row + 1]);
    return Math.sqrt(dot(entries, entries));
  });
  if (lengths.includes(0))
    throw invalidValue('A vector of zeros has no cosine distance to anything', 'Drop those rows.');
  return mapEntries(vectors, rowCount, (value, _, row) => value / lengths[row]);
}
