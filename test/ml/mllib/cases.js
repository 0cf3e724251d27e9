// What is asked of both MLlib and Mastic. A stage is [class, parameters]. `npm run record:mllib` records MLlib's answers.
export { TABLES } from './tables.js';

const assemble = (inputCols, more = {}) => ['VectorAssembler', { inputCols, outputCol: 'features', ...more }];
const from = (inputCol, more = {}) => ({ inputCol, outputCol: 'out', ...more });
const vectors = assemble(['x', 'y', 'fixed', 'rare']);
const dummies = [
  ['StringIndexer', { inputCol: 'colour', outputCol: 'index' }],
  ['OneHotEncoder', { inputCol: 'index', outputCol: 'dummies' }],
];
const sparse = [...dummies, assemble(['dummies', 'rare'])];
const words = ['RegexTokenizer', { inputCol: 'text', outputCol: 'words' }];
const hashed = ['HashingTF', { inputCol: 'words', outputCol: 'features', numFeatures: 64 }];
const named = (entries) =>
  Object.fromEntries(entries.map(([name, params, rest]) => [`${name} ${JSON.stringify(params)}`, rest]));
const feature = (before, name, params, on = 'small') => [
  name,
  { before: before.map(([type]) => type).join(), ...params, on },
  { stages: [...before, [name, params]], on },
];

/** Fitted on `small`. The column `out` must agree to 1e-9. */
export const FEATURES = named([
  ...['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'].map((stringOrderType) =>
    feature([], 'StringIndexer', from('colour', { stringOrderType })),
  ),
  ...['keep', 'skip'].map((handleInvalid) => feature([], 'StringIndexer', from('colour', { handleInvalid }), 'unseen')),
  ...['size', 'ratio'].map((inputCol) =>
    feature(
      [['StringIndexer', { inputCol, outputCol: `${inputCol}Index` }]],
      'IndexToString',
      from(`${inputCol}Index`),
    ),
  ),
  ...[true, false].flatMap((dropLast) => [
    feature([dummies[0]], 'OneHotEncoder', from('index', { dropLast })),
    feature([], 'OneHotEncoder', from('size', { dropLast, handleInvalid: 'keep' }), 'unseen'),
    feature(
      [['StringIndexer', { ...dummies[0][1], handleInvalid: 'keep' }]],
      'OneHotEncoder',
      from('index', { dropLast }),
      'unseen',
    ),
  ]),
  feature(dummies, 'VectorAssembler', { inputCols: ['rare', 'dummies', 'size'], outputCol: 'out' }),
  ...['keep', 'skip'].map((handleInvalid) =>
    feature([], 'VectorAssembler', { inputCols: ['x', 'gappy'], outputCol: 'out', handleInvalid }),
  ),
  ...[[vectors], sparse].flatMap((before) => [
    ...[{}, { withMean: true }, { withMean: true, withStd: false }].map((params) =>
      feature(before, 'StandardScaler', from('features', params)),
    ),
    ...[{}, { min: -2, max: 6 }].map((params) => feature(before, 'MinMaxScaler', from('features', params))),
    ...[1, 2, 3].map((p) => feature(before, 'Normalizer', from('features', { p }))),
  ]),
  feature([vectors], 'Normalizer', from('features', { p: Infinity })),
  ...['mean', 'median', 'mode'].flatMap((strategy) =>
    [{}, { missingValue: -1 }].map((more) => feature([], 'Imputer', from('gappy', { strategy, ...more }))),
  ),
  ...['error', 'skip'].map((handleInvalid) =>
    feature([], 'Bucketizer', from('gappy', { splits: [-Infinity, 0, 2, 6], handleInvalid })),
  ),
  ...[
    ['x', 2],
    ['x', 4],
    ['x', 7],
    ['size', 10],
    ['rare', 3],
    ['gappy', 3],
  ].map(([name, numBuckets]) => feature([], 'QuantileDiscretizer', from(name, { numBuckets }))),
  ...[
    {},
    { pattern: '\\W' },
    { pattern: '(,|;)', minTokenLength: 0 },
    { pattern: '\\p{L}+', gaps: false, toLowercase: false, minTokenLength: 3 },
  ].map((params) => feature([], 'RegexTokenizer', from('text', params))),
  ...[{}, { stopWords: ['FOX', 'dog'] }, { stopWords: ['FOX', 'dog'], caseSensitive: true }].map((params) =>
    feature([words], 'StopWordsRemover', from('words', params)),
  ),
  ...[1, 2, 5].map((n) => feature([words], 'NGram', from('words', { n }))),
  ...[{}, { numFeatures: 7 }, { numFeatures: 1000, binary: true }].map((params) =>
    feature([words], 'HashingTF', from('words', params)),
  ),
  ...[0, 6].map((minDocFreq) => feature([words, hashed], 'IDF', from('features', { minDocFreq }))),
]);

/** MLlib leaves the order of equally frequent terms open, so counts are compared by term. */
export const VOCABULARIES = named(
  [{}, { minDF: 6 }, { minDF: 0.2, maxDF: 0.25 }, { minTF: 2 }, { minTF: 0.3, binary: true }].map((params) =>
    feature([words], 'CountVectorizer', from('words', params)),
  ),
);

const NUMBERS = ['a', 'b', 'c', 'd', 'e', 'fixed'];
const converged = { maxIter: 1000, tol: 1e-12 };
const linear = (name, labelCol, params) => [
  name,
  { labelCol, ...params },
  { stages: [assemble(NUMBERS), [name, { labelCol, ...converged, ...params }]], on: 'train' },
];
const PENALTIES = [
  {},
  { regParam: 0.1 },
  { regParam: 0.03, elasticNetParam: 1 },
  { regParam: 0.1, elasticNetParam: 0.4, standardization: false },
  { regParam: 0.05, elasticNetParam: 0.5, weightCol: 'w' },
  { regParam: 0.01, fitIntercept: false },
];

/** Coefficients must agree to 1e-3. */
export const COEFFICIENTS = named([
  ...PENALTIES.flatMap((params) => [
    linear('LogisticRegression', 'two', params),
    linear('LogisticRegression', 'three', params),
    linear('LinearRegression', 'y', params),
  ]),
  linear('LogisticRegression', 'two', { family: 'multinomial', regParam: 0.01 }),
  linear('LinearRegression', 'y', { solver: 'l-bfgs', regParam: 0.5, elasticNetParam: 0.3 }),
  linear('LinearRegression', 'y', { loss: 'huber', regParam: 0.1 }),
  ...['multinomial', 'bernoulli', 'complement', 'gaussian'].flatMap((modelType) =>
    [{}, { smoothing: 0.3, weightCol: 'w' }].map((more) => {
      const inputCols = [0, 1, 2, 3].map((at) => `${modelType === 'bernoulli' ? 'f' : 'n'}${at}`);
      return [
        'NaiveBayes',
        { modelType, ...more },
        { stages: [assemble(inputCols), ['NaiveBayes', { labelCol: 'three', modelType, ...more }]], on: 'counts' },
      ];
    }),
  ),
]);

const indexed = [['StringIndexer', { inputCol: 'kind', outputCol: 'index' }], assemble([...NUMBERS, 'index'])];
const scaled = [
  assemble(NUMBERS, { outputCol: 'raw' }),
  ['StandardScaler', { inputCol: 'raw', outputCol: 'features', withMean: true }],
];
const JUDGES = {
  two: ['BinaryClassificationEvaluator', { labelCol: 'two', rawPredictionCol: 'probability', numBins: 0 }],
  three: ['MulticlassClassificationEvaluator', { labelCol: 'three' }],
  y: ['RegressionEvaluator', { labelCol: 'y' }],
};
const learner = (name, labelCol, params, before = indexed, evaluator = JUDGES[labelCol]) => [
  name,
  { labelCol, ...params },
  { stages: [...before, [name, { labelCol, ...params }]], on: 'train', test: 'test', evaluator },
];

/** One forest's metric moves by about 1% with its seed, and the two libraries' draws differ, so means are compared. */
const overSeeds = ([name, params, rest]) => [name, params, { ...rest, seeds: [1, 2, 3, 4, 5] }];

/** The held-out metric may be 0.005 worse than MLlib's, or an RMSE 2%. */
export const HELD_OUT = named([
  ...[{}, { regParam: 0.1, maxIter: 10 }, { regParam: 0.01, weightCol: 'w' }].map((params) =>
    learner(
      'LinearSVC',
      'two',
      params,
      [assemble(NUMBERS)],
      ['BinaryClassificationEvaluator', { labelCol: 'two', numBins: 0 }],
    ),
  ),
  ...[1, 5].map((maxIter) => learner('LogisticRegression', 'two', { maxIter, regParam: 0.01, elasticNetParam: 0.5 })),
  ...['two', 'three'].flatMap((label) => [
    learner('DecisionTreeClassifier', label, {}),
    learner('DecisionTreeClassifier', label, {
      maxDepth: 7,
      impurity: 'entropy',
      minInstancesPerNode: 20,
      weightCol: 'w',
    }),
    overSeeds(learner('RandomForestClassifier', label, { numTrees: 60 })),
    learner(
      'MultilayerPerceptronClassifier',
      label,
      { layers: [6, 6, label === 'two' ? 2 : 3], maxIter: 60, seed: 1 },
      scaled,
    ),
  ]),
  learner('GBTClassifier', 'two', { maxDepth: 4 }),
  learner('DecisionTreeRegressor', 'y', {}),
  overSeeds(learner('RandomForestRegressor', 'y', { numTrees: 60 })),
  learner('GBTRegressor', 'y', { maxDepth: 4 }),
  learner('GBTRegressor', 'y', { maxDepth: 3, maxIter: 10, lossType: 'absolute' }),
  ...[{}, { weightCol: 'w' }, { distanceMeasure: 'cosine' }].map((params) => [
    'KMeans',
    params,
    {
      stages: [assemble(['u', 'v']), ['KMeans', { k: 4, seed: 1, ...params }]],
      on: 'blobs',
      test: 'otherBlobs',
      evaluator: ['ClusteringEvaluator', params.distanceMeasure ? params : {}],
    },
  ]),
]);

const metrics = (name, fixed, metricNames) =>
  metricNames.flatMap((metricName) =>
    [{}, { weightCol: 'w' }].map((more) => [
      name,
      { metricName, ...fixed, ...more },
      { evaluator: [name, { metricName, ...fixed, ...more }] },
    ]),
  );

/** Over `scored`, with `probability` assembled. They must agree to 1e-9. */
export const METRICS = named([
  ...metrics('BinaryClassificationEvaluator', { labelCol: 'two', rawPredictionCol: 'score', numBins: 0 }, [
    'areaUnderROC',
    'areaUnderPR',
  ]),
  ...metrics(
    'MulticlassClassificationEvaluator',
    { labelCol: 'three', predictionCol: 'guess', metricLabel: 2, beta: 0.5 },
    [
      ...[
        'f1',
        'accuracy',
        'hammingLoss',
        'logLoss',
        'weightedPrecision',
        'weightedRecall',
        'weightedFMeasure',
        'weightedTruePositiveRate',
        'weightedFalsePositiveRate',
      ],
      ...[
        'precisionByLabel',
        'recallByLabel',
        'fMeasureByLabel',
        'truePositiveRateByLabel',
        'falsePositiveRateByLabel',
      ],
    ],
  ),
  ...metrics('RegressionEvaluator', { labelCol: 'y', predictionCol: 'estimate' }, ['rmse', 'mse', 'mae', 'var']),
  // With weights, MLlib's r2 changes when they are all doubled. Mastic's does not.
  metrics('RegressionEvaluator', { labelCol: 'y', predictionCol: 'estimate' }, ['r2'])[0],
  ...metrics('RegressionEvaluator', { labelCol: 'y', predictionCol: 'estimate', throughOrigin: true }, ['r2']),
  ...['squaredEuclidean', 'cosine'].flatMap((distanceMeasure) =>
    metrics('ClusteringEvaluator', { featuresCol: 'probability', predictionCol: 'three', distanceMeasure }, [
      'silhouette',
    ]),
  ),
]);

/** The linear searches of `churn-train`, on the public table of users. */
export const CHURN = {
  features: [
    'count_items',
    'sum_length',
    'thumbs_down_count',
    'thumbs_up_count',
    'home_count',
    'advert_count',
    'about_count',
    'add_playlist_count',
    'next_song_count',
    'error_count',
    'submit_upgrade',
    'downgrade_count',
  ],
  searches: {
    logistic: [
      'LogisticRegression',
      { maxIter: [5, 10, 15, 20], regParam: [0.1, 0.3, 0.5], elasticNetParam: [0.3, 0.5, 0.8] },
    ],
    svc: ['LinearSVC', { maxIter: [5, 10, 15, 20], regParam: [0.01, 0.1, 0.5] }],
  },
};
