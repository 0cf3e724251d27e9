import { census } from '../data/census.js';
import type { BenchCase } from '../harness/case.js';

const noWorse = { better: 'higher', within: 0.005 } as const;

export default {
  title: 'The census searches: 27 logistic, 12 tree and 12 forest candidates, 5 folds each, on 32,561 rows',
  async prepare(bench) {
    const input = await census(bench, bench.rows(32_561));
    const python = await bench.python('pyspark', 'numpy');
    return [
      { name: 'Mastic', command: (out) => bench.job('census/search.ts', out, { input }) },
      { name: 'MLlib', command: () => python('census/search.py', input), maxRuns: 1 },
    ];
  },
  // The two draw different folds, bins and bootstraps.
  agreements: { logistic: noWorse, tree: noWorse, forest: noWorse },
  targets: [{ against: 'MLlib', timesAsFast: 30 }],
} satisfies BenchCase;
