export { Vector } from '../transforms/vector.js';
export type { InputColumn, SavedModel } from './core/saved.js';
export { Estimator, Model, Transformer } from './core/stage.js';
