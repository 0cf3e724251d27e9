import type { VectorColumn } from '../../../transforms/batch.js';
import type { Ensemble } from '../tree.js';
import { SimdScorer } from './simd-scorer.js';
import { TreeWalker } from './tree-walker.js';

/** Fewer rows than this do not repay setting up the kernel. */
const MIN_SIMD_ROWS = 64;

/** Scores rows with an ensemble. Its two ways add the same leaves in the same order, so they agree to the last bit. */
export class Predictor {
  private walker: TreeWalker | undefined;
  private simd: SimdScorer | null | undefined;

  constructor(private readonly ensemble: Ensemble) {}

  /** The outputs of the first `rowCount` vectors, row after row. */
  predict(features: VectorColumn, rowCount: number): Float64Array {
    if (rowCount >= MIN_SIMD_ROWS) {
      if (this.simd === undefined) this.simd = SimdScorer.create(this.ensemble) ?? null;
      if (this.simd) return this.simd.predict(features, rowCount);
    }
    this.walker ??= new TreeWalker(this.ensemble);
    return this.walker.predict(features, rowCount);
  }
}
