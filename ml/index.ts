export { Vector } from '../transforms/vector.js';
export type { InputColumn, SavedModel } from './core/saved.js';
export { Estimator, Model, Transformer } from './core/stage.js';
export * from './trees/estimators.js';
export * from './trees/models/classification.js';
export type { FeatureImportance } from './trees/models/describe.js';
export * from './trees/models/regression.js';
export type {
  BoostedTreesClassifierParams,
  BoostedTreesRegressorParams,
  DecisionTreeClassifierParams,
  DecisionTreeRegressorParams,
  FeatureSubsetStrategy,
  GBTClassifierParams,
  GBTRegressorParams,
  RandomForestClassifierParams,
  RandomForestRegressorParams,
} from './trees/params.js';
