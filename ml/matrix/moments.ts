import type { Matrix } from './matrix.js';

/** Weighted means and standard deviations of the features that vary, and of the label. */
export interface Moments {
  /** The features that are not constant. The arrays below have an entry for each. */
  readonly active: Int32Array;
  readonly mean: Float64Array;
  /** With the total weight as the divisor. */
  readonly std: Float64Array;
  /** 1 where every row stores the feature. */
  readonly stored: Uint8Array;
  readonly labelMean: number;
  readonly labelStd: number;
  /** Turns those into sample standard deviations. */
  readonly sampleFactor: number;
}

function labelMoments({ blocks, totalWeight }: Matrix): Pick<Moments, 'labelMean' | 'labelStd' | 'sampleFactor'> {
  // Measured from the first label, so that a constant one comes out exactly.
  const origin = blocks[0].labels[0];
  let [sum, squares, squaredWeights] = [0, 0, 0];
  for (const { labels, weights } of blocks) {
    for (let row = 0; row < labels.length; row++) {
      sum += weights[row] * (labels[row] - origin);
      squares += weights[row] * (labels[row] - origin) ** 2;
      squaredWeights += weights[row] ** 2;
    }
  }
  const freeWeight = totalWeight - squaredWeights / totalWeight;
  return {
    labelMean: origin + sum / totalWeight,
    labelStd: Math.sqrt(Math.max(0, squares / totalWeight - (sum / totalWeight) ** 2)),
    sampleFactor: freeWeight > 0 ? Math.sqrt(totalWeight / freeWeight) : 1,
  };
}

/**
 * Measures the features, and renumbers the matrix in place to those that vary, so that the 262,144 slots of hashed text
 * cost only as much as the ones in use. Constant features all get the number `active.length`, which no model weighs.
 */
export function measureAndCompact(matrix: Matrix): Moments {
  const { blocks, totalWeight, rowCount, shape } = matrix;
  const [origins, sums, squares, storedWeights] = Array.from({ length: 4 }, () => new Float64Array(shape.numFeatures));
  const counts = new Int32Array(shape.numFeatures);
  for (const { starts, indices, values, weights } of blocks) {
    for (let row = 0; row < weights.length; row++) {
      const weight = weights[row];
      for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
        const feature = indices[at];
        if (counts[feature]++ === 0) origins[feature] = values[at];
        const offset = values[at] - origins[feature];
        sums[feature] += weight * offset;
        squares[feature] += weight * offset * offset;
        storedWeights[feature] += weight;
      }
    }
  }
  const found: { feature: number; mean: number; std: number }[] = [];
  for (let feature = 0; feature < shape.numFeatures; feature++) {
    if (counts[feature] === 0) continue;
    const zeroWeight = counts[feature] === rowCount ? 0 : totalWeight - storedWeights[feature];
    const offset = (sums[feature] - zeroWeight * origins[feature]) / totalWeight;
    const variance = (squares[feature] + zeroWeight * origins[feature] ** 2) / totalWeight - offset ** 2;
    if (variance > 0) found.push({ feature, mean: origins[feature] + offset, std: Math.sqrt(variance) });
  }

  const numbers = new Int32Array(shape.numFeatures).fill(found.length);
  for (const [number, { feature }] of found.entries()) numbers[feature] = number;
  for (const indices of new Set(blocks.map((block) => block.indices))) {
    for (let at = 0; at < indices.length; at++) indices[at] = numbers[indices[at]];
  }
  return {
    active: Int32Array.from(found, ({ feature }) => feature),
    mean: Float64Array.from(found, ({ mean }) => mean),
    std: Float64Array.from(found, ({ std }) => std),
    stored: Uint8Array.from(found, ({ feature }) => Number(counts[feature] === rowCount)),
    ...labelMoments(matrix),
  };
}
