import type { Definition, Transformer } from './core/stage.js';
import { TREE_MODELS } from './trees/models/index.js';

/** A class that can be made again from its saved parameters, state and stages. */
export interface StageClass {
  readonly definition: Definition;
  new (params: never, state: never, stages: never): Transformer;
}

/** Every class that a saved model may name. `mastic/predict` loads them all, so none may need threads or the engine. */
export const STAGE_CLASSES: readonly StageClass[] = [...TREE_MODELS];
