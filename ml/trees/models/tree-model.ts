import type { VectorColumn } from '../../../transforms/batch.js';
import { mirrored, ProbabilisticModel } from '../../learning/classification-model.js';
import type { ClassifierParams, PredictionParams } from '../../learning/params.js';
import { PredictionModel } from '../../learning/prediction-model.js';
import type { TrainingShape } from '../../learning/training-data.js';
import { Predictor } from '../predict/predictor.js';
import { type Ensemble, withShares } from '../tree.js';
import { depthOf, type FeatureImportance, importances, treesText } from './describe.js';

export interface TreeState extends TrainingShape {
  readonly ensemble: Ensemble;
}

/** How a model's trees make one answer. */
export type Combination = 'single' | 'averaged' | 'boosted';

/** Kept outside the models, so that those stay plain data, and their copies share one. */
const predictors = new WeakMap<Ensemble, Predictor>();

function predictorOf(ensemble: Ensemble, combination: Combination): Predictor {
  const votesByShare = combination === 'averaged' && ensemble.valueWidth > 1;
  const predictor =
    predictors.get(ensemble) ??
    new Predictor(votesByShare ? { ...ensemble, trees: ensemble.trees.map(withShares) } : ensemble);
  predictors.set(ensemble, predictor);
  return predictor;
}

const nodeCount = ({ trees }: Ensemble): number => trees.reduce((total, { left }) => total + left.length, 0);
const greatestDepth = ({ trees }: Ensemble): number => trees.reduce((most, tree) => Math.max(most, depthOf(tree)), 0);

function debugString(type: string, { ensemble, features, numFeatures }: TreeState): string {
  const { trees, base } = ensemble;
  const size = `numTrees=${trees.length}, depth=${greatestDepth(ensemble)}, numNodes=${nodeCount(ensemble)}`;
  const start = base.some((score) => score !== 0)
    ? `, base=${base.map((score) => score.toPrecision(6)).join(' ')}`
    : '';
  return `${type}: ${size}, numFeatures=${numFeatures}${start}\n${treesText(trees, features)}`;
}

/** What every model made of trees can tell about itself. */
export interface TreeSummary {
  readonly numTrees: number;
  /** In all the trees, leaves included. */
  readonly numNodes: number;
  /** Of the deepest tree. */
  readonly depth: number;
  /** The features that any split uses, by their share of the gain, greatest first. */
  readonly featureImportances: FeatureImportance[];
  /** The trees as indented text, with the names of features and categories. */
  toDebugString(): string;
}

/** A regression model made of trees. */
export abstract class TreeRegressionModel<P extends PredictionParams>
  extends PredictionModel<P, TreeState>
  implements TreeSummary
{
  /** @internal */
  protected override readonly takesMissing = true;
  /** @internal */
  protected abstract readonly combination: Combination;

  get numTrees(): number {
    return this.state.ensemble.trees.length;
  }

  get numNodes(): number {
    return nodeCount(this.state.ensemble);
  }

  get depth(): number {
    return greatestDepth(this.state.ensemble);
  }

  get featureImportances(): FeatureImportance[] {
    return importances(this.state.ensemble.trees, this.state.features, this.combination === 'averaged');
  }

  toDebugString(): string {
    return debugString(this.type, this.state);
  }

  /** @internal */
  protected predictions(features: VectorColumn, rowCount: number): Float64Array {
    const { numTrees, combination } = this;
    const sums = predictorOf(this.state.ensemble, combination).predict(features, rowCount);
    if (combination === 'averaged') for (let row = 0; row < rowCount; row++) sums[row] /= numTrees;
    return sums;
  }
}

/** A classification model made of trees. */
export abstract class TreeClassificationModel<P extends ClassifierParams>
  extends ProbabilisticModel<P, TreeState>
  implements TreeSummary
{
  /** @internal */
  protected override readonly takesMissing = true;
  /** @internal */
  protected abstract readonly combination: Combination;

  get numTrees(): number {
    return this.state.ensemble.trees.length;
  }

  get numNodes(): number {
    return nodeCount(this.state.ensemble);
  }

  get depth(): number {
    return greatestDepth(this.state.ensemble);
  }

  get featureImportances(): FeatureImportance[] {
    return importances(this.state.ensemble.trees, this.state.features, this.combination === 'averaged');
  }

  toDebugString(): string {
    return debugString(this.type, this.state);
  }

  /** @internal */
  protected rawScores(features: VectorColumn, rowCount: number): Float64Array {
    const { ensemble } = this.state;
    const sums = predictorOf(ensemble, this.combination).predict(features, rowCount);
    return ensemble.base.length === 1 ? mirrored(sums) : sums;
  }
}
