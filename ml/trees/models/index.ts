import * as classification from './classification.js';
import * as regression from './regression.js';

export const TREE_MODELS = [...Object.values(classification), ...Object.values(regression)];
