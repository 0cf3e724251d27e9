import { taxiFeatures } from '../../data/taxi-features.js';
import type { BenchCase } from '../../harness/case.js';

/** One of MLlib's regressors with its defaults, 20 trees of depth 5, fitted on a million trips and tested on others. */
export function taxiTreesCase(model: 'forest' | 'gbt', title: string): BenchCase {
  return {
    title,
    async prepare(bench) {
      const train = await taxiFeatures(bench, bench.rows(1_000_000));
      const test = await taxiFeatures(bench, 100_000, bench.rows(1_000_000));
      const python = await bench.python('pyspark', 'numpy');
      return [
        { name: 'Mastic', command: (out) => bench.job('taxi-trees/fit.ts', out, { train, test, model }) },
        { name: 'MLlib', command: () => python('taxi-trees/fit.py', train, test, model) },
      ];
    },
    // The two draw different samples for their bins, rows and features.
    agreements: { rmse: { better: 'lower', withinShare: 0.02 } },
    targets: [{ against: 'MLlib', timesAsFast: 10 }],
  };
}
