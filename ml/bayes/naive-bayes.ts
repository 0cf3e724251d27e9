import { type Packed, pack } from '../core/packed.js';
import { Learner } from '../learning/learner.js';
import { checkModelFits } from '../learning/memory.js';
import type { TrainingBatch, TrainingData, TrainingShape } from '../learning/training-data.js';
import { addScaled } from '../matrix/minimize.js';
import { type BayesState, checkCounts, NAIVE_BAYES, NaiveBayesModel, type NaiveBayesParams, safeLog } from './model.js';

/** Each Gaussian variance is widened by this share of the greatest, so that none is 0. */
const VARIANCE_FLOOR = 1e-9;

/** The weight of a class's rows, and their weighted sums for each feature. */
class ClassSums {
  weight = 0;
  readonly sums: Float64Array;
  readonly squares: Float64Array;

  constructor(numFeatures: number) {
    this.sums = new Float64Array(numFeatures);
    this.squares = new Float64Array(numFeatures);
  }

  get variances(): Float64Array {
    const weight = this.weight || 1;
    return this.squares.map((squares, at) => Math.max(0, squares / weight - (this.sums[at] / weight) ** 2));
  }
}

function addRows(classes: ClassSums[], size: number, { rowCount, features, labels, weights }: TrainingBatch): void {
  const { starts, indices, values } = features;
  for (let row = 0; row < rowCount; row++) {
    classes[labels[row]] ??= new ClassSums(size);
    const own = classes[labels[row]];
    const weight = weights ? weights[row] : 1;
    own.weight += weight;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const feature = indices ? indices[at] : at - starts[row];
      own.sums[feature] += weight * values[at];
      own.squares[feature] += weight * values[at] ** 2;
    }
  }
}

function stateOf(
  { modelType, smoothing }: NaiveBayesParams,
  shape: TrainingShape,
  classes: readonly ClassSums[],
): BayesState {
  const all = new ClassSums(shape.numFeatures);
  for (const { weight, sums, squares } of classes) {
    all.weight += weight;
    addScaled(all.sums, 1, sums);
    addScaled(all.squares, 1, squares);
  }
  const added = modelType === 'gaussian' ? 0 : smoothing;
  const priorTotal = all.weight + added * classes.filter(({ weight }) => weight > 0).length;
  const pi = classes.map(({ weight }) => (weight > 0 ? Math.log((weight + added) / priorTotal) : -Infinity));
  if (modelType === 'gaussian') {
    const floor = VARIANCE_FLOOR * (all.variances.reduce((most, variance) => Math.max(most, variance)) || 1);
    const theta = classes.map(({ weight, sums }) => pack(sums.map((sum) => sum / (weight || 1))));
    return {
      ...shape,
      pi,
      theta,
      sigma: classes.map(({ variances }) =>
        pack(
          variances.map((v) => v + floor),
          floor,
        ),
      ),
    };
  }
  const theta = classes.map(({ weight, sums }): Packed => {
    const counts = modelType === 'complement' ? addScaled(all.sums.slice(), -1, sums) : sums;
    const total =
      modelType === 'bernoulli'
        ? weight + 2 * smoothing
        : counts.reduce((sum, n) => sum + n, smoothing * counts.length);
    const logShare = (count: number): number =>
      (modelType === 'complement' ? -1 : 1) * safeLog((count + smoothing) / total);
    return pack(counts.map(logShare), logShare(0));
  });
  return { ...shape, pi, theta, sigma: [] };
}

/** Multinomial, Bernoulli, complement or Gaussian naive Bayes. It takes one pass, and keeps no rows in memory. */
export class NaiveBayes extends Learner<NaiveBayesParams, NaiveBayesModel> {
  /** @internal */
  static override readonly definition = { type: 'NaiveBayes', params: NAIVE_BAYES };
  /** @internal */
  protected readonly label = 'classes';

  /** @internal */
  protected train(data: TrainingData, grid: readonly NaiveBayesParams[]): Promise<NaiveBayesModel[]> {
    const kinds = [...new Map(grid.map((params) => [params.modelType, params])).values()];
    return data.scan(({ numFeatures }) => {
      const seen: ClassSums[] = [];
      return {
        add(batch): void {
          for (const params of kinds) checkCounts(params, batch.features, batch.rowCount);
          const classCount = batch.labels
            .subarray(0, batch.rowCount)
            .reduce((most, label) => Math.max(most, label + 1), seen.length);
          // Each class has its sums, its squares and its weights in the model.
          checkModelFits(data, 3 * classCount * numFeatures);
          addRows(seen, numFeatures, batch);
        },
        finish(shape): NaiveBayesModel[] {
          const classes = Array.from({ length: shape.numClasses }, (_, at) => seen[at] ?? new ClassSums(numFeatures));
          return grid.map((params) => new NaiveBayesModel(params, stateOf(params, shape, classes)));
        },
      };
    });
  }
}
