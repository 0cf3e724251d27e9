import { invalidValue } from '../../core/errors.js';
import type { Targets } from '../bins/rows.js';

/** Sums are squared, and a double ends near 1e308. */
const MAX_SUM = 1e140;

/** Totals over the rows that train a model, which leaves out the held-out ones. */
export interface Summary {
  readonly count: number;
  readonly weight: number;
  readonly heldOutWeight: number;
  readonly meanLabel: number;
  readonly minLabel: number;
  readonly maxLabel: number;
  readonly classWeights: Float64Array;
}

export function summarize({ rowCount, labels, weights, heldOut }: Targets, classCount: number): Summary {
  const classWeights = new Float64Array(classCount);
  let [count, weight, heldOutWeight, labelSum, minLabel, maxLabel] = [0, 0, 0, 0, Infinity, -Infinity];
  for (let row = 0; row < rowCount; row++) {
    const label = labels[row];
    const rowWeight = weights ? weights[row] : 1;
    if (heldOut?.[row]) {
      heldOutWeight += rowWeight;
      continue;
    }
    count++;
    weight += rowWeight;
    labelSum += rowWeight * label;
    if (label < minLabel) minLabel = label;
    if (label > maxLabel) maxLabel = label;
    if (classCount > 0) classWeights[label] += rowWeight;
  }
  if (weight * Math.max(1, -minLabel, maxLabel) > MAX_SUM) {
    throw invalidValue(
      `Labels from ${minLabel} to ${maxLabel}, with weights that sum to ${weight}, are too large for a tree`,
      'Filter out placeholder values, or scale the column down.',
    );
  }
  return { count, weight, heldOutWeight, meanLabel: labelSum / weight, minLabel, maxLabel, classWeights };
}

export function largestLabel({ minLabel, maxLabel }: Summary): number {
  return Math.max(Math.abs(minLabel), Math.abs(maxLabel));
}
