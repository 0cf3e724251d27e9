// Least squares needs only the products of the features with each other and with the label: one pass over the rows.
import type { Block, Matrix } from '../matrix/matrix.js';
import { dot, type Objective } from '../matrix/minimize.js';
import type { Moments } from '../matrix/moments.js';
import { sumOver } from '../matrix/sum-over.js';
import type { LinearProblem } from './problem.js';

/** A pivot this small, beside the diagonal, means that a feature is a combination of others. */
const LEAST_PIVOT = 1e-10;

/** The lower triangle of Σ w (x − shift)(x − shift)ᵀ, with the label as the last feature. */
export function sumProducts({ blocks, shifts }: { blocks: readonly Block[]; shifts: Float64Array }): Float64Array {
  const size = shifts.length;
  const label = size - 1;
  const sums = new Float64Array(size * size);
  const [features, entries] = [new Int32Array(size), new Float64Array(size)];
  for (const { starts, indices, values, labels, weights } of blocks) {
    for (let row = 0; row < labels.length; row++) {
      let count = 0;
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        if (indices[at] === label) continue; // the number that constant features have
        features[count] = indices[at];
        entries[count++] = values[at] - shifts[indices[at]];
      }
      features[count] = label;
      entries[count++] = labels[row] - shifts[label];
      for (let i = 0; i < count; i++) {
        const weighted = weights[row] * entries[i];
        for (let j = 0, line = features[i] * size; j <= i; j++) sums[line + features[j]] += weighted * entries[j];
      }
    }
  }
  return sums;
}

/** The covariances of the features that vary and the label, as a square. */
export async function covariance(matrix: Matrix, moments: Moments, threads: number): Promise<Float64Array> {
  const means = Float64Array.from([...moments.mean, moments.labelMean]);
  const size = means.length;
  // Centring first keeps the digits of a feature that is far from zero. Only one that every row stores can be.
  const shifts = means.map((mean, at) => (moments.stored[at] === 0 ? 0 : mean));
  const workPerEntry = 1 + matrix.entryCount / matrix.rowCount / 2;
  const task = { module: import.meta.url, sum: sumProducts, input: { shifts }, length: size * size, workPerEntry };
  const sums = await sumOver(matrix, task, threads);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      sums[i * size + j] = sums[i * size + j] / matrix.totalWeight - (means[i] - shifts[i]) * (means[j] - shifts[j]);
      sums[j * size + i] = sums[i * size + j];
    }
  }
  return sums;
}

/** The loss ½ xᵀAx − bᵀx + c over a problem's coordinates. */
export class Quadratic {
  private readonly lines: Float64Array[];
  private readonly targets: Float64Array;
  private readonly constant: number;

  constructor(
    private readonly problem: LinearProblem,
    moments: Moments,
    covariances: Float64Array,
  ) {
    const { count, scales, unit, plan } = problem;
    const means = [...moments.mean, moments.labelMean].map((mean) => (plan.fitIntercept ? 0 : mean));
    const product = (i: number, j: number): number => (covariances[i * (count + 1) + j] + means[i] * means[j]) / unit;
    this.lines = Array.from(scales, (scale, i) => scales.map((other, j) => scale * other * product(i, j)));
    this.targets = scales.map((scale, i) => scale * product(i, count));
    this.constant = product(count, count) / 2;
  }

  readonly objective: Objective = (x) => {
    const gradient = this.problem.start;
    let value = this.constant;
    for (const [i, line] of this.lines.entries()) {
      const product = dot(line, x);
      gradient[i] = product - this.targets[i];
      value += x[i] * (product / 2 - this.targets[i]);
    }
    return this.problem.penalise(x, { value, gradient });
  };

  /** The exact minimum with the L2 penalty, by Cholesky's method. Undefined if there is no single one. */
  solve(): Float64Array | undefined {
    const { lines, problem } = this;
    const factor: Float64Array[] = [];
    const x = problem.start;
    for (const [i, line] of lines.entries()) {
      const own = new Float64Array(i + 1);
      for (let j = 0; j < i; j++) own[j] = (line[j] - dot(factor[j], own)) / factor[j][j];
      const diagonal = line[i] + problem.ridge(i);
      const pivot = diagonal - dot(own, own);
      if (!(pivot > LEAST_PIVOT * diagonal)) return undefined;
      own[i] = Math.sqrt(pivot);
      factor.push(own);
      x[i] = (this.targets[i] - dot(own, x)) / own[i];
    }
    for (let i = lines.length - 1; i >= 0; i--) {
      x[i] /= factor[i][i];
      for (let j = 0; j < i; j++) x[j] -= factor[i][j] * x[i];
    }
    return x;
  }
}
