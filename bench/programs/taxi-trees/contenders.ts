import { taxiFeatures } from '../../data/taxi-features.js';
import type { Answer, BenchCase, Command, Contender } from '../../harness/case.js';

/** A forest's RMSE moves by 2% from seed to seed, so its answer is the mean over this many, fitted untimed. */
const FOREST_SEEDS = 5;

/** One of MLlib's regressors with its defaults, 20 trees of depth 5, fitted on a million trips and tested on others. */
export function taxiTreesCase(model: 'forest' | 'gbt', title: string): BenchCase {
  return {
    title,
    async prepare(bench) {
      const train = await taxiFeatures(bench, bench.rows(1_000_000));
      const test = await taxiFeatures(bench, 100_000, bench.rows(1_000_000));
      const python = await bench.python('pyspark', 'numpy');
      const contender = (name: string, command: (out: string, seeds: number) => Command): Contender => {
        let meanOfSeeds: Promise<Answer> | undefined;
        return {
          name,
          command: (out) => command(out, 1),
          async answer(out, printed) {
            if (model === 'gbt') return printed;
            meanOfSeeds ??= bench.run(command(out, FOREST_SEEDS)).then((stdout) => JSON.parse(stdout).metrics);
            return meanOfSeeds;
          },
        };
      };
      return [
        contender('Mastic', (out, seeds) => bench.job('taxi-trees/fit.ts', out, { train, test, model, seeds })),
        contender('MLlib', (_, seeds) => python('taxi-trees/fit.py', train, test, model, String(seeds))),
      ];
    },
    // The two draw different samples for their bins, rows and features.
    agreements: { rmse: { better: 'lower', withinShare: 0.02 } },
    targets: [{ against: 'MLlib', timesAsFast: 10 }],
  };
}
