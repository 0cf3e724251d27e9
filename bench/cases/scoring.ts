import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { collisions, judgeScores } from '../data/collisions.js';
import type { BenchCase, Contender } from '../harness/case.js';
import { boosters } from '../programs/boosting/boosters.js';

export default {
  title: 'Scoring 5 million rows with the model of the boosting case, Parquet to Parquet',
  async prepare(bench) {
    const train = await collisions(bench, bench.rows(1_000_000));
    const input = await collisions(bench, bench.rows(5_000_000), bench.rows(1_000_000));
    const contenders: Contender[] = [];
    for (const booster of await boosters(bench)) {
      const trained = await bench.folder(`${booster.name}-model`, train, (home) =>
        bench.run(booster.train(train, home)),
      );
      contenders.push({
        name: booster.name,
        before: (out) => cp(trained, out, { recursive: true }),
        command: (out) => booster.score(input, out, join(out, 'scores')),
        answer: (out) => judgeScores(bench, join(out, 'scores')),
      });
    }
    return contenders;
  },
  agreements: { rows: {}, auc: { within: 0.002 } },
  targets: [{ against: 'LightGBM', atMostTimes: 1 }],
} satisfies BenchCase;
