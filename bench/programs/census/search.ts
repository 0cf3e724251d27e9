import { col, defineJob } from 'mastic';
import {
  BinaryClassificationEvaluator,
  CrossValidator,
  DecisionTreeClassifier,
  LogisticRegression,
  type Model,
  OneHotEncoder,
  ParamGridBuilder,
  Pipeline,
  RandomForestClassifier,
  StringIndexer,
  VectorAssembler,
} from 'mastic/ml';

const [logistic, tree, forest] = [new LogisticRegression(), new DecisionTreeClassifier(), new RandomForestClassifier()];
const grid = (): ParamGridBuilder => new ParamGridBuilder();
const SEARCHES = [
  [
    'logistic',
    logistic,
    grid()
      .addGrid(logistic, 'regParam', [0.01, 0.5, 2])
      .addGrid(logistic, 'elasticNetParam', [0, 0.5, 1])
      .addGrid(logistic, 'maxIter', [1, 5, 10]),
  ],
  ['tree', tree, grid().addGrid(tree, 'maxDepth', [1, 2, 6, 10]).addGrid(tree, 'maxBins', [20, 40, 80])],
  [
    'forest',
    forest,
    grid()
      .addGrid(forest, 'maxDepth', [3, 5, 7])
      .addGrid(forest, 'maxBins', [20, 50])
      .addGrid(forest, 'numTrees', [5, 10]),
  ],
] as const;

export default defineJob({ name: 'census-searches', args: { input: { type: 'path' } } }, (job, args) => {
  const people = job.source('people', { path: args.input });
  job.transform('search', { people }, async ({ people }, ctx) => {
    const texts = (await people.schema()).filter(({ type }) => type === 'string').map(({ name }) => name);
    const [indexes, dummies] = ['index', 'dummies'].map((suffix) => texts.map((name) => `${name}_${suffix}`));
    const encoder = await new Pipeline([
      new StringIndexer({ inputCols: texts, outputCols: indexes }),
      new OneHotEncoder({ inputCols: indexes, outputCols: dummies }),
      new VectorAssembler({ inputCols: [...dummies, 'age', 'fnlwgt', 'hours', 'gain', 'loss', 'years'] }),
    ]).fit(people);
    const [train, test] = [col('held_out').not(), col('held_out')].map((rows) =>
      encoder.transform(people.filter(rows)),
    );
    const evaluator = new BinaryClassificationEvaluator({ rawPredictionCol: 'probability' });
    for (const [name, estimator, builder] of SEARCHES) {
      const search = new CrossValidator<Model>({
        estimator,
        estimatorParamMaps: builder.build(),
        evaluator,
        numFolds: 5,
        seed: 1,
      });
      ctx.metric(name, await evaluator.evaluate((await search.fit(train)).transform(test)));
    }
  });
});
