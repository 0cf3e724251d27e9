import { col, createContext } from 'mastic';
import * as ml from 'mastic/ml';
import { describe, expect, it } from 'vitest';
import { columnOf, failure, plain, sharedContext } from './support.js';

const { ctx, log } = await sharedContext();
const of = (values, type) =>
  ctx.fromRows(
    values.map((x, id) => ({ id, x })),
    type && { schema: `id int, x ${type}` },
  );
const io = { inputCol: 'x', outputCol: 'out' };

describe('parameters', () => {
  it.each([
    [() => new ml.LogisticRegression({ regparam: 1 }), /has no option "regparam". Did you mean "regParam"/],
    [
      () => new ml.LogisticRegression({ elasticNetParam: 2 }),
      /elasticNetParam cannot be 2. Pass a number that is at least 0 and at most 1/,
    ],
    [() => new ml.KMeans({ k: '3' }), /k cannot be "3"/],
    [() => new ml.StringIndexer({ ...io, handleInvalid: 'kep' }), /Did you mean "keep"/],
    [
      () => new ml.StringIndexer({ inputCols: ['a', 'b'], outputCols: ['c'] }),
      /an output column for each input column/,
    ],
    [() => new ml.VectorAssembler(), /inputCols is missing/],
    [() => new ml.Bucketizer({ ...io, splits: [1, 0, 2] }), /splits cannot be \[1, 0, 2\]/],
    [() => new ml.RegexTokenizer({ ...io, pattern: '(' }), /not a regular expression/],
    [() => new ml.Pipeline([Promise.resolve()]), /Stage 1 .* await it/],
    [() => new ml.LinearSVC().fit([]), /LinearSVC.fit was given something that is not a frame/],
  ])('are checked when a stage is made: %#', async (make, message) => {
    expect(await failure(make)).toMatch(message);
  });

  it('are copied, not changed', () => {
    const first = new ml.LogisticRegression({ maxIter: 3 });
    expect(first.copy({ regParam: 1 }).params).toMatchObject({ maxIter: 3, regParam: 1 });
    expect(first.params.regParam).toBe(0);
  });
});

describe('StringIndexer', () => {
  it('takes any text as a label', async () => {
    for (const labels of [
      ["it's", '', '"', 'A', 'a', '日本', "'); --"],
      ['a\0b', 'a'],
    ]) {
      const model = await new ml.StringIndexer(io).fit(of(labels));
      expect((await columnOf(model.transform(of(labels)))).map((index) => model.labels[index])).toEqual(labels);
    }
  });

  it('indexes thousands of values, and a column of nulls', async () => {
    const many = of(Array.from({ length: 5000 }, (_, at) => `v${at}`));
    expect(new Set(await columnOf((await new ml.StringIndexer(io).fit(many)).transform(many))).size).toBe(5000);
    const nulls = of([null, null], 'string');
    expect(
      await columnOf((await new ml.StringIndexer({ ...io, handleInvalid: 'keep' }).fit(nulls)).transform(nulls)),
    ).toEqual([0, 0]);
  });

  it('names an unseen value and a null', async () => {
    const model = await new ml.StringIndexer(io).fit(of(['a']));
    expect(await failure(columnOf(model.transform(of(['a', 'b']))))).toMatch(
      /found "b" in "x", which it did not see.*handleInvalid/,
    );
    expect(await failure(columnOf(model.transform(of(['a', null]))))).toMatch(/found a null in "x"/);
  });

  it('knows a number whether a later file has it as a long or a double', async () => {
    const indexer = new ml.StringIndexer({ ...io, handleInvalid: 'keep' });
    expect(await columnOf((await indexer.fit(of([1, 2], 'long'))).transform(of([2, 1.5, 1], 'double')))).toEqual([
      1, 2, 0,
    ]);
    expect(await columnOf((await indexer.fit(of([1, 2], 'double'))).transform(of([2, 3], 'long')))).toEqual([1, 2]);
  });
});

describe('a pipeline', () => {
  const people = ctx.fromRows(
    Array.from({ length: 40 }, (_, id) => ({
      id,
      'hours.per.week': id,
      home: { city: id % 2 ? 'Oslo' : 'Rome' },
      sex: id % 3 ? 'F' : 'M',
      rich: id > 24 ? 'yes' : 'no',
    })),
  );
  const pipeline = new ml.Pipeline([
    ...['home.city', 'sex'].flatMap((name, at) => [
      new ml.StringIndexer({ inputCol: name, outputCol: `index${at}`, handleInvalid: 'keep' }),
      new ml.OneHotEncoder({ inputCol: `index${at}`, outputCol: `dummies${at}` }),
    ]),
    new ml.StringIndexer({ inputCol: 'rich', outputCol: 'label' }),
    new ml.VectorAssembler({ inputCols: ['hours.per.week', 'dummies0', 'dummies1'], outputCol: 'raw' }),
    new ml.StandardScaler({ inputCol: 'raw', outputCol: 'features' }),
    new ml.DecisionTreeClassifier(),
    new ml.IndexToString({ inputCol: 'prediction', outputCol: 'guess' }),
  ]);

  it('carries the names of features and classes to the model', async () => {
    const model = await pipeline.fit(people);
    const tree = model.stages.at(-2);
    expect(tree.featureNames).toEqual(['hours.per.week', 'home.city=Oslo', 'home.city=Rome', 'sex=F', 'sex=M']);
    expect(tree.featureImportances).toEqual([{ name: 'hours.per.week', importance: 1 }]);
    expect(await new ml.MulticlassClassificationEvaluator().confusionMatrix(model.transform(people))).toEqual({
      labels: [0, 1],
      names: ['no', 'yes'],
      counts: [
        [25, 0],
        [0, 15],
      ],
    });
  });

  it('scores rows that have no label', async () => {
    const model = await pipeline.fit(people);
    expect(model.inputSchema.map(({ name }) => name)).toEqual(['hours.per.week', 'home', 'sex']);
    expect(await columnOf(model.transform(people.drop('rich')), 'guess')).toEqual(await columnOf(people, 'rich'));
  });

  it('fits the same from stages that other verbs stand between', async () => {
    const whole = await pipeline.fit(people);
    let frame = people;
    for (const [at, stage] of pipeline.stages.entries()) {
      const model = stage.fit ? await stage.fit(frame) : stage;
      expect(model.state).toEqual(whole.stages[at].state);
      frame = model.transform(frame).filter(col('id').gte(0)).cache();
    }
  });

  it('fits neighbouring indexers in one pass', async () => {
    const own = await createContext();
    const frame = own.fromRows(await people.collect());
    const { collect, consume } = own.session;
    let passes = 0;
    const counted =
      (action) =>
      (...args) => {
        passes++;
        return action(...args);
      };
    Object.assign(own.session, { collect: counted(collect), consume: counted(consume) });
    await new ml.Pipeline(pipeline.stages.slice(0, 5)).fit(frame);
    await own.close();
    expect(passes).toBe(1);
  });

  it('fits an indexer on the rows that an earlier one has left', async () => {
    const frame = ctx.fromRows([
      { a: 'x', b: 'p' },
      { a: null, b: 'q' },
    ]);
    const stages = ['a', 'b'].map(
      (name) => new ml.StringIndexer({ inputCol: name, outputCol: `${name}Index`, handleInvalid: 'skip' }),
    );
    expect((await new ml.Pipeline(stages).fit(frame)).stages[1].labels).toEqual(['p']);
  });

  it('never overwrites a column, but for the input of that very stage', async () => {
    const model = await pipeline.fit(people);
    expect(await failure(model.transform(people.withColumn('Prediction', col('id'))).count())).toMatch(
      /would write "prediction", but there is already a column "Prediction"/,
    );
    const filled = await new ml.Imputer({ inputCol: 'x', outputCol: 'x' }).fit(of([1, null, 2]));
    expect(
      await filled
        .transform(of([null, 4]))
        .sort('id')
        .collect(),
    ).toEqual([
      { id: 0, x: 1.5 },
      { id: 1, x: 4 },
    ]);
  });
});

describe('bad values', () => {
  const assembler = new ml.VectorAssembler({ inputCols: ['x'], outputCol: 'out' });
  const vectors = (...lists) =>
    of(
      lists.map((list) => list && ml.Vector.dense(list)),
      'vector',
    );

  it.each([
    [() => columnOf(assembler.transform(of([1, null]))), /found a null in "x".*Imputer/],
    [() => columnOf(assembler.transform(of(['a']))), /needs numbers, but "x" has the type string.*StringIndexer/],
    [
      () => columnOf(new ml.Bucketizer({ ...io, splits: [0, 1, 2], handleInvalid: 'keep' }).transform(of([3]))),
      /found 3 in "x", outside its range/,
    ],
    [() => columnOf(new ml.Bucketizer({ ...io, splits: [0, 1, 2] }).transform(of([Number.NaN]))), /found NaN in "x"/],
    [() => new ml.Imputer(io).fit(of([null], 'double')), /every value in it is missing/],
    [() => new ml.OneHotEncoder(io).fit(of([-1, 2])), /found -1 in "x"/],
    [() => new ml.StandardScaler(io).fit(vectors([1], null)), /found a null in "x"/],
    [() => new ml.StandardScaler(io).fit(vectors([1], [1, 2])), /vectors of size 1, but "x" has one of size 2/],
    [() => new ml.MinMaxScaler(io).fit(vectors([1, Infinity])), /an infinity in the feature "x\[1\]"/],
    [
      () => new ml.NaiveBayes({ featuresCol: 'x', labelCol: 'id' }).fit(vectors([-1])),
      /not negative, but "x" holds -1/,
    ],
    [
      () => new ml.LinearSVC({ featuresCol: 'x', labelCol: 'id' }).fit(vectors([1], [2], [3])),
      /the labels 0 and 1, but "id" holds 2/,
    ],
    [
      () =>
        new ml.MultilayerPerceptronClassifier({ featuresCol: 'x', labelCol: 'id', layers: [5, 4, 2] }).fit(
          vectors([1], [2]),
        ),
      /Pass layers: \[1, 4, 2\]/,
    ],
    [
      () => new ml.BinaryClassificationEvaluator({ rawPredictionCol: 'id', labelCol: 'x' }).evaluate(of([1, 1])),
      /every row has the same "x"/,
    ],
    [
      () => new ml.RegressionEvaluator({ predictionCol: 'id', labelCol: 'x' }).evaluate(of([], 'double')),
      /no rows to measure/,
    ],
  ])('get a clear message: %#', async (action, message) => {
    expect(await failure(action)).toMatch(message);
  });

  it('leaves NaN out of a scaler, and passes it on', async () => {
    const frame = vectors([0], [Number.NaN], [4], [1]);
    expect(plain(await columnOf((await new ml.MinMaxScaler(io).fit(frame)).transform(frame)))).toEqual([
      [0],
      ['NaN'],
      [1],
      [0.25],
    ]);
  });

  it('imputes text that is no number, and says so', async () => {
    const frame = of(['1', 'n/a', '4']);
    expect(await columnOf((await new ml.Imputer(io).fit(frame)).transform(frame))).toEqual([1, 2.5, 4]);
    expect(log).toContainEqual(expect.stringMatching(/could not be converted.*"n\/a"/));
  });

  it('counts a text that is no time once, however many parts are taken from it', async () => {
    const stage = new ml.DateParts({ inputCol: 'x', parts: ['year', 'hour'], outputCols: ['out', 'hour'] });
    expect(await columnOf(stage.transform(of(['2024-03-01T09:00:00Z', 'soon', ''])))).toEqual([2024, null, null]);
    expect(log.filter((line) => line.includes('"soon"'))).toEqual([expect.stringMatching(/^1 value of "x"/)]);
  });

  it('names the worker that would do, before memory runs out', async () => {
    const own = await createContext();
    Object.assign(own.session, { resources: { threads: 1, memoryBytes: 2 ** 20 } });
    const frame = new ml.VectorAssembler({ inputCols: ['x'] }).transform(
      own.sql('SELECT range AS x, range % 2 AS label FROM range(200000)'),
    );
    expect(await failure(new ml.LogisticRegression().fit(frame))).toMatch(/needs about \d MB to train.*worker: 'G.1X'/);
    await own.close();
  });

  it.each([
    new ml.LogisticRegression(),
    new ml.NaiveBayes(),
    new ml.KMeans({ k: 300 }),
    new ml.MultilayerPerceptronClassifier({ layers: [2 ** 18, 200, 300] }),
  ])('names it too when the rows are small and the model is not: $type', async (learner) => {
    const own = await createContext({ memory: '256MB' });
    const words = own.sql("SELECT ['a' || range] AS words, range AS label FROM range(300)");
    const frame = new ml.HashingTF({ inputCol: 'words', outputCol: 'features' }).transform(words);
    expect(await failure(learner.fit(frame))).toMatch(/needs about .* to train.*Set worker: 'G.\dX'.*model smaller/);
    await own.close();
  });
});

describe('vectors', () => {
  it('turn into arrays and back', async () => {
    const frame = of([ml.Vector.sparse(3, [1], [5]), ml.Vector.dense([1, 2]), null], 'vector');
    expect(await columnOf(frame.withColumn('out', ml.vectorToArray('x')))).toEqual([[0, 5, 0], [1, 2], null]);
    expect(plain(await columnOf(of([[1, null], null]).withColumn('out', ml.arrayToVector('x'))))).toEqual([
      [1, 'NaN'],
      null,
    ]);
  });

  it('stay sparse through training and saving', async () => {
    const rows = Array.from({ length: 2000 }, (_, id) => ({
      label: id % 2,
      features: ml.Vector.sparse(2 ** 22, [id % 2, 100 + (id % 7)], [1, 2]),
    }));
    const model = await new ml.LogisticRegression({ regParam: 0.1 }).fit(ctx.fromRows(rows));
    expect(rows.slice(0, 4).map(({ features }) => model.predict(features))).toEqual([0, 1, 0, 1]);
    expect(JSON.stringify(model).length).toBeLessThan(5000);
  });
});

describe('linear models', () => {
  const assemble = (rows, inputCols) => new ml.VectorAssembler({ inputCols }).transform(ctx.fromRows(rows));

  it('keep the digits of a feature that is far from zero', async () => {
    const rows = Array.from({ length: 50 }, (_, at) => ({ time: 1.7e12 + at, label: 3 * at + 1 }));
    const model = await new ml.LinearRegression().fit(assemble(rows, ['time']));
    expect(model.coefficients.values[0]).toBeCloseTo(3, 9);
  });

  it('share a weight between copies of a feature', async () => {
    const rows = Array.from({ length: 20 }, (_, x) => ({ x, copy: x, label: 4 * x - 2 }));
    const model = await new ml.LinearRegression().fit(assemble(rows, ['x', 'copy']));
    expect([...model.coefficients.values, model.intercept]).toEqual(
      [2, 2, -2].map((value) => expect.closeTo(value, 4)),
    );
  });

  it('predict by their thresholds', async () => {
    const rows = Array.from({ length: 40 }, (_, x) => ({ x, label: Number(x % 4 === 0 || x > 25) }));
    const model = await new ml.LogisticRegression().fit(assemble(rows, ['x']));
    const [, chance] = model.predictProbability([20]).values;
    expect([-0.01, 0.01].map((step) => model.copy({ threshold: chance + step }).predict([20]))).toEqual([1, 0]);
    expect(
      [
        [1, 0.01],
        [0.01, 1],
      ].map((thresholds) => model.copy({ thresholds }).predict([20])),
    ).toEqual([1, 0]);
  });
});

describe('BinaryClassificationEvaluator', () => {
  const evaluator = new ml.BinaryClassificationEvaluator();

  it('ranks a tree by probability, not by the counts in its leaves', async () => {
    const rows = Array.from({ length: 1010 }, (_, id) => ({
      x: Number(id < 10),
      label: Number(id < 10 ? id > 0 : id % 10 === 0),
    }));
    const frame = new ml.VectorAssembler({ inputCols: ['x'] }).transform(ctx.fromRows(rows));
    const scored = (await new ml.DecisionTreeClassifier().fit(frame)).transform(frame);
    const expected = (9 * 900 + (9 * 1 + 100 * 900) / 2) / (109 * 901);
    expect(await evaluator.evaluate(scored.select('label', 'rawPrediction'))).toBeCloseTo(expected, 12);
    await ctx.write(scored, { path: 'scored' });
    expect(await evaluator.evaluate(ctx.read.path('scored'))).toBeCloseTo(expected, 12);
  });

  it('gives curves, thinned to about numBins points', async () => {
    const four = ctx.fromRows(
      [
        [0.9, 1],
        [0.8, 0],
        [0.8, 1],
        [0.1, 0],
      ].map(([rawPrediction, label]) => ({ rawPrediction, label })),
    );
    expect(await evaluator.curves(four)).toEqual([
      { threshold: Infinity, falsePositiveRate: 0, recall: 0, precision: 1 },
      { threshold: 0.9, falsePositiveRate: 0, recall: 0.5, precision: 1 },
      { threshold: 0.8, falsePositiveRate: 0.5, recall: 1, precision: 2 / 3 },
      { threshold: 0.1, falsePositiveRate: 1, recall: 1, precision: 0.5 },
    ]);
    const thinned = await evaluator
      .copy({ numBins: 10 })
      .curves(ctx.sql('SELECT range AS rawPrediction, range % 2 AS label FROM range(999)'));
    expect(thinned.length).toSatisfy((length) => length >= 10 && length <= 13);
    expect(thinned.at(-1)).toMatchObject({ recall: 1, falsePositiveRate: 1 });
  });
});

it('r2 counts a row of weight 2 as two rows', async () => {
  const rows = [1, 4, 6].map((label, at) => ({ label, prediction: 2 * at + 2, w: at === 1 ? 2 : 1 }));
  const r2 = new ml.RegressionEvaluator({ metricName: 'r2' });
  expect(await r2.copy({ weightCol: 'w' }).evaluate(ctx.fromRows(rows))).toBeCloseTo(
    await r2.evaluate(ctx.fromRows([...rows, rows[1]])),
    12,
  );
});

it('transforms hundreds of columns at once', async () => {
  const inputCols = Array.from({ length: 600 }, (_, at) => `c${at}`);
  const frame = ctx.fromRows(
    [0, 1].map((id) => Object.fromEntries([['id', id], ...inputCols.map((name, at) => [name, id ? null : at])])),
  );
  const model = await new ml.Imputer({ inputCols, outputCols: inputCols }).fit(frame);
  expect(Object.values(await model.transform(frame).sort(col('id').desc()).first())).toEqual([1, ...inputCols.keys()]);
});
