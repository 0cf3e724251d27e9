export { Vector } from '../transforms/vector.js';
export { NaiveBayesModel, type NaiveBayesParams } from './bayes/model.js';
export * from './bayes/naive-bayes.js';
export { KMeans } from './clustering/k-means.js';
export { KMeansModel, type KMeansParams, type KMeansSummary } from './clustering/model.js';
export type { InputColumn, SavedModel } from './core/saved.js';
export { Estimator, Model, Transformer } from './core/stage.js';
export * from './evaluation/binary.js';
export * from './evaluation/clustering.js';
export type { ConfusionMatrix } from './evaluation/confusion.js';
export { Evaluator } from './evaluation/evaluator.js';
export * from './evaluation/multiclass.js';
export * from './evaluation/regression.js';
export * from './features/bucketizer.js';
export * from './features/date-parts.js';
export * from './features/idf.js';
export * from './features/imputer.js';
export * from './features/index-to-string.js';
export * from './features/min-max-scaler.js';
export * from './features/normalizer.js';
export * from './features/one-hot-encoder.js';
export * from './features/quantile-discretizer.js';
export * from './features/standard-scaler.js';
export * from './features/string-indexer.js';
export * from './features/text/count-vectorizer.js';
export * from './features/text/hashing-tf.js';
export * from './features/text/ngram.js';
export * from './features/text/regex-tokenizer.js';
export * from './features/text/stop-words-remover.js';
export * from './features/vector-assembler.js';
export * from './linear/estimators.js';
export {
  LinearRegressionModel,
  LinearSVCModel,
  LogisticRegressionModel,
  type TrainingSummary,
} from './linear/models.js';
export type { LinearRegressionParams, LinearSVCParams, LogisticRegressionParams } from './linear/params.js';
export { modelFromJSON } from './load.js';
export * from './perceptron/classifier.js';
export {
  MultilayerPerceptronClassificationModel,
  type MultilayerPerceptronClassifierParams,
} from './perceptron/model.js';
export { Pipeline, PipelineModel, type PipelineStage } from './pipeline.js';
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
export { CrossValidatorModel, type SearchResult, TrainValidationSplitModel } from './tuning/models.js';
export * from './tuning/param-grid.js';
export * from './tuning/searches.js';
export * from './vector-functions.js';
