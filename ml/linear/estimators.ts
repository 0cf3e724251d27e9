import { invalidArgument, quoted } from '../../transforms/errors.js';
import { invalidValue } from '../core/errors.js';
import { Learner } from '../learning/learner.js';
import type { TrainingData } from '../learning/training-data.js';
import type { Matrix } from '../matrix/matrix.js';
import type { Moments } from '../matrix/moments.js';
import { LinearRegressionModel, LinearSVCModel, LogisticRegressionModel } from './models.js';
import {
  checkLoss,
  LINEAR_REGRESSION,
  LINEAR_SVC,
  type LinearRegressionParams,
  type LinearSVCParams,
  LOGISTIC_REGRESSION,
  type LogisticRegressionParams,
} from './params.js';
import type { LinearPlan } from './problem.js';
import { trainLinear } from './train.js';

/** Up to here MLlib solves from the normal equations, which scale by the population's standard deviations. */
const MOST_NORMAL_FEATURES = 4096;
/** Above this, passes over the rows are quicker than factoring their covariances. */
const MOST_FACTORED_FEATURES = 1000;
/** Stands in for the weight of a class that no row has, whose intercept would be infinite. */
const ABSENT_SHARE = 1e-15;

type PenaltyParams = Pick<LinearSVCParams, 'regParam' | 'fitIntercept' | 'standardization' | 'maxIter' | 'tol'> & {
  readonly elasticNetParam?: number;
};

function commonPlan(params: PenaltyParams, moments: Moments): Omit<LinearPlan, 'loss' | 'intercepts'> {
  const { regParam, elasticNetParam = 0, fitIntercept, standardization, maxIter, tol } = params;
  const [l1, l2] = [regParam * elasticNetParam, regParam * (1 - elasticNetParam)];
  return { l1, l2, fitIntercept, standardization, maxIter, tol, stdFactor: moments.sampleFactor, labelScale: 1 };
}

function logShares({ blocks, shape, totalWeight }: Matrix): number[] {
  const totals = new Float64Array(shape.numClasses);
  for (const { labels, weights } of blocks)
    for (let row = 0; row < labels.length; row++) totals[labels[row]] += weights[row];
  return Array.from(totals, (total) => Math.log(Math.max(total / totalWeight, ABSENT_SHARE)));
}

function logisticPlan(params: LogisticRegressionParams, shares: readonly number[], moments: Moments): LinearPlan {
  if (params.family === 'binomial' && shares.length > 2) {
    throw invalidValue(
      `A binomial LogisticRegression takes the labels 0 and 1, but ${quoted(params.labelCol)} has ${shares.length} classes`,
      'Leave family out.',
    );
  }
  return params.family === 'multinomial' || shares.length > 2
    ? { ...commonPlan(params, moments), loss: 'multinomial', intercepts: shares }
    : { ...commonPlan(params, moments), loss: 'logistic', intercepts: [shares[1] - shares[0]] };
}

function regressionPlan(params: LinearRegressionParams, { shape }: Matrix, moments: Moments): LinearPlan {
  const { solver, loss, epsilon } = params;
  if (solver === 'normal' && moments.active.length > MOST_NORMAL_FEATURES) {
    throw invalidArgument(`The 'normal' solver takes at most ${MOST_NORMAL_FEATURES} features`, 'Leave solver out.');
  }
  const isNormal =
    loss !== 'huber' && (solver === 'normal' || (solver === 'auto' && shape.numFeatures <= MOST_NORMAL_FEATURES));
  const stdFactor = isNormal ? 1 : moments.sampleFactor;
  const labelScale = moments.labelStd * stdFactor || Math.abs(moments.labelMean) || 1;
  const plan = { ...commonPlan(params, moments), intercepts: [moments.labelMean], stdFactor, labelScale };
  if (loss === 'huber') return { ...plan, loss, epsilon };
  const fromCovariance = solver === 'normal' || (solver === 'auto' && moments.active.length <= MOST_FACTORED_FEATURES);
  // MLlib scales the label too, which leaves its ridge penalty divided by the label's standard deviation.
  return { ...plan, loss: 'squared', l2: plan.l2 / labelScale, fromCovariance };
}

/** Binomial or multinomial logistic regression, with an elastic-net penalty. */
export class LogisticRegression extends Learner<LogisticRegressionParams, LogisticRegressionModel> {
  /** @internal */
  static override readonly definition = { type: 'LogisticRegression', params: LOGISTIC_REGRESSION };
  /** @internal */
  protected readonly label = 'classes';

  /** @internal */
  protected async train(
    data: TrainingData,
    grid: readonly LogisticRegressionParams[],
  ): Promise<LogisticRegressionModel[]> {
    const states = await trainLinear(data, (matrix, moments) => {
      const shares = logShares(matrix);
      return grid.map((params) => logisticPlan(params, shares, moments));
    });
    return states.map((state, at) => new LogisticRegressionModel(grid[at], state));
  }
}

/** A linear support vector machine, for two classes. */
export class LinearSVC extends Learner<LinearSVCParams, LinearSVCModel> {
  /** @internal */
  static override readonly definition = { type: 'LinearSVC', params: LINEAR_SVC };
  /** @internal */
  protected readonly label = 'twoClasses';

  /** @internal */
  protected async train(data: TrainingData, grid: readonly LinearSVCParams[]): Promise<LinearSVCModel[]> {
    const states = await trainLinear(data, (_, moments) =>
      grid.map((params) => ({ ...commonPlan(params, moments), loss: 'hinge', intercepts: [0] })),
    );
    return states.map((state, at) => new LinearSVCModel(grid[at], state));
  }
}

/** Least squares with an elastic-net penalty, or Huber's robust regression. */
export class LinearRegression extends Learner<LinearRegressionParams, LinearRegressionModel> {
  /** @internal */
  static override readonly definition = { type: 'LinearRegression', params: LINEAR_REGRESSION, check: checkLoss };
  /** @internal */
  protected readonly label = 'number';

  /** @internal */
  protected async train(data: TrainingData, grid: readonly LinearRegressionParams[]): Promise<LinearRegressionModel[]> {
    const states = await trainLinear(data, (matrix, moments) =>
      grid.map((params) => regressionPlan(params, matrix, moments)),
    );
    return states.map((state, at) => new LinearRegressionModel(grid[at], state));
  }
}
