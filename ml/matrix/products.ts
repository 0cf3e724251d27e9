// A block's rows times a table of weights, and back. Weights lie feature by feature, `width` numbers for each.

/** The compressed rows that a block and a vector column have in common. */
export interface Rows {
  readonly starts: Int32Array;
  readonly indices?: Int32Array;
  readonly values: Float64Array;
}

/** `offsets` + each row × `weights`, row after row. */
export function multiply(
  rows: Rows,
  rowCount: number,
  weights: Float64Array,
  offsets: ArrayLike<number>,
): Float64Array {
  const { starts, indices, values } = rows;
  const width = offsets.length;
  const products = new Float64Array(rowCount * width);
  for (let output = 0; output < width; output++) {
    const offset = offsets[output];
    for (let row = 0; row < rowCount; row++) {
      let sum = offset;
      const end = starts[row + 1];
      if (!indices) for (let at = starts[row], w = output; at < end; at++, w += width) sum += values[at] * weights[w];
      else if (width === 1) for (let at = starts[row]; at < end; at++) sum += values[at] * weights[indices[at]];
      else for (let at = starts[row]; at < end; at++) sum += values[at] * weights[indices[at] * width + output];
      products[row * width + output] = sum;
    }
  }
  return products;
}

/** The reverse: adds each row × its `slopes` to `gradient`, and the slopes themselves to `offsetGradient`. */
export function accumulate(
  rows: Required<Rows>,
  slopes: Float64Array,
  gradient: Float64Array,
  offsetGradient: Float64Array,
): void {
  const { starts, indices, values } = rows;
  const width = offsetGradient.length;
  for (let output = 0; output < width; output++) {
    let total = 0;
    for (let row = 0, rowCount = slopes.length / width; row < rowCount; row++) {
      const slope = slopes[row * width + output];
      if (slope === 0) continue;
      total += slope;
      const end = starts[row + 1];
      if (width === 1) for (let at = starts[row]; at < end; at++) gradient[indices[at]] += slope * values[at];
      else for (let at = starts[row]; at < end; at++) gradient[indices[at] * width + output] += slope * values[at];
    }
    offsetGradient[output] += total;
  }
}
