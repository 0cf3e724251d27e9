import { col } from 'mastic';
import * as ml from 'mastic/ml';
import { describe, expect, it } from 'vitest';
import { TABLES } from './mllib/tables.js';
import { failure, sharedContext } from './support.js';

const { ctx, log } = await sharedContext();
const frame = ctx.fromRows(
  TABLES.train.rows.slice(0, 600).map((row) => ({ ...row, label: row.two, fold: row.id % 3 })),
);
const evaluator = new ml.BinaryClassificationEvaluator();
const assembler = new ml.VectorAssembler({ inputCols: ['a', 'b', 'c', 'bucket'] });
const buckets = new ml.QuantileDiscretizer({ inputCol: 'd', outputCol: 'bucket' });

describe('CrossValidator', () => {
  it.each([
    [new ml.LogisticRegression(), { maxIter: [1, 4], regParam: [0.01, 1] }],
    [new ml.RandomForestClassifier(), { numTrees: [2, 5], maxDepth: [1, 3] }],
    [new ml.BoostedTreesClassifier(), { maxIter: [2, 6] }],
  ])('gives each candidate the metric that fitting it alone on each fold gives: $type', async (learner, axes) => {
    const grid = new ml.ParamGridBuilder().addGrid(buckets, 'numBuckets', [2, 5]);
    for (const [name, values] of Object.entries(axes)) grid.addGrid(learner, name, values);
    const estimatorParamMaps = grid.build();
    const estimator = new ml.Pipeline([new ml.Pipeline([buckets, assembler]), learner]);
    const search = await new ml.CrossValidator({ estimator, estimatorParamMaps, evaluator, foldCol: 'fold' }).fit(
      frame,
    );

    const alone = (map) => {
      const [{ value: numBuckets }, ...settings] = map;
      const own = learner.copy(Object.fromEntries(settings.map(({ name, value }) => [name, value])));
      return new ml.Pipeline([buckets.copy({ numBuckets }), assembler, own]);
    };
    for (const [at, map] of estimatorParamMaps.entries()) {
      const model = await alone(map).fit(frame.filter(col('fold').neq(1)));
      expect(search.results[at].foldMetrics[1]).toBeCloseTo(
        await evaluator.evaluate(model.transform(frame.filter(col('fold').eq(1)))),
        9,
      );
    }
    expect(search.best.metric).toBe(Math.max(...search.avgMetrics));
    const refitted = await alone(estimatorParamMaps[search.results.indexOf(search.best)]).fit(frame);
    expect(search.bestModel.stages.at(-1).state).toEqual(refitted.stages.at(-1).state);
    expect(Object.keys(search.best.params)).toEqual([
      'QuantileDiscretizer.numBuckets',
      ...Object.keys(axes).map((name) => `${learner.type}.${name}`),
    ]);
  });

  it('fits feature stages on the training rows of each fold only', async () => {
    const indexer = new ml.StringIndexer({ inputCol: 'fold', outputCol: 'bucket' });
    const estimator = new ml.Pipeline([indexer, assembler, new ml.LogisticRegression()]);
    expect(await failure(new ml.CrossValidator({ estimator, evaluator, foldCol: 'fold' }).fit(frame))).toMatch(
      /found "0" in "fold", which it did not see/,
    );
  });

  it('draws full folds from rows that a split with the same seed chose', async () => {
    const [train] = frame.withColumn('bucket', col('e')).randomSplit([0.4, 0.6], { seed: 1 });
    const search = (seed) =>
      new ml.CrossValidator({ estimator: new ml.LogisticRegression(), evaluator, numFolds: 5, seed }).fit(
        assembler.transform(train),
      );
    const [first, again, other] = [await search(1), await search(1), await search(2)];
    expect(first.best.foldMetrics).toHaveLength(5);
    expect(again.toJSON()).toEqual(first.toJSON());
    expect(other.best.foldMetrics).not.toEqual(first.best.foldMetrics);
    expect(first.inputSchema.map(({ name }) => name)).toEqual(['features']);
  });

  it('leaves out a fold that has no metric, and says so', async () => {
    const estimator = new ml.Pipeline([buckets, assembler, new ml.LogisticRegression()]);
    const search = await new ml.CrossValidator({ estimator, evaluator, foldCol: 'fold', numFolds: 4 }).fit(frame);
    expect(search.best.foldMetrics).toHaveLength(3);
    expect(log).toContainEqual(expect.stringMatching(/left out 1 of 4 folds/));
    expect(
      await failure(new ml.CrossValidator({ estimator, evaluator, foldCol: 'fold', numFolds: 2 }).fit(frame)),
    ).toMatch(/"fold" holds 2/);
  });

  it("lists only the user's columns when one is missing", async () => {
    const search = new ml.CrossValidator({ estimator: new ml.LogisticRegression(), evaluator });
    expect(await failure(search.fit(frame.select('a', 'label')))).toMatch(/"features".*Columns: a, label\.$/);
  });

  it('refuses a grid that does not fit its estimator', async () => {
    const learner = new ml.LogisticRegression();
    expect(await failure(() => new ml.ParamGridBuilder().addGrid(learner, 'regParm', [1]))).toMatch(
      /Did you mean "regParam"/,
    );
    expect(await failure(() => new ml.ParamGridBuilder().addGrid(learner, 'regParam', [-1]))).toMatch(/cannot be -1/);
    const estimatorParamMaps = new ml.ParamGridBuilder().addGrid(learner, 'regParam', [1]).build();
    expect(
      await failure(() => new ml.CrossValidator({ estimator: learner.copy(), estimatorParamMaps, evaluator })),
    ).toMatch(/not in its estimator/);
  });
});

describe('TrainValidationSplit', () => {
  it('picks the least error, as a stage of a pipeline that is saved and loaded', async () => {
    const learner = new ml.LinearRegression({ labelCol: 'y' });
    const estimatorParamMaps = new ml.ParamGridBuilder().addGrid(learner, 'regParam', [100, 0.01, 10]).build();
    const search = new ml.TrainValidationSplit({
      estimator: learner,
      estimatorParamMaps,
      evaluator: new ml.RegressionEvaluator({ labelCol: 'y' }),
    });
    const model = await new ml.Pipeline([buckets, assembler, search]).fit(frame);
    const loaded = ml.modelFromJSON(JSON.parse(JSON.stringify(model)));
    expect(loaded.stages[2].best.params).toEqual({ regParam: 0.01 });
    expect(loaded.stages[2].validationMetrics).toEqual(model.stages[2].validationMetrics);
    expect(await loaded.transform(frame).sort('id').collect()).toEqual(
      await model.transform(frame).sort('id').collect(),
    );
  });

  it('finds the number of clusters by silhouette', async () => {
    const learner = new ml.KMeans();
    const estimatorParamMaps = new ml.ParamGridBuilder().addGrid(learner, 'k', [2, 4, 7]).build();
    const blobs = new ml.VectorAssembler({ inputCols: ['u', 'v'] }).transform(ctx.fromRows(TABLES.blobs.rows));
    const { bestModel } = await new ml.TrainValidationSplit({
      estimator: learner,
      estimatorParamMaps,
      evaluator: new ml.ClusteringEvaluator(),
    }).fit(blobs);
    expect(bestModel.clusterCenters.map(({ values }) => values.map(Math.round).join()).sort()).toEqual([
      '-6,2',
      '1,9',
      '8,0',
      '9,8',
    ]);
    expect(bestModel.summary.clusterSizes.reduce((sum, size) => sum + size)).toBe(600);
  });
});
