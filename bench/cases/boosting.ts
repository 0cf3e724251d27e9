import { join } from 'node:path';
import { collisions, judgeScores } from '../data/collisions.js';
import type { BenchCase } from '../harness/case.js';
import { boosters } from '../programs/boosting/boosters.js';

export default {
  title: 'BoostedTrees on 1,000,000 × 28, 100 rounds, 31 leaves, 255 bins, Parquet to saved model',
  async prepare(bench) {
    const train = await collisions(bench, bench.rows(1_000_000));
    const test = await collisions(bench, 200_000, bench.rows(1_000_000));
    return (await boosters(bench)).map((booster) => ({
      name: booster.name,
      command: (out) => booster.train(train, out),
      async answer(out) {
        await bench.run(booster.score(test, out, join(out, 'scores')));
        return judgeScores(bench, join(out, 'scores'));
      },
    }));
  },
  agreements: { auc: { within: 0.002 } },
  targets: [{ against: 'LightGBM', atMostTimes: 1.5 }],
} satisfies BenchCase;
