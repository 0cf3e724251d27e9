import { defineJob } from 'mastic';
import {
  type CrossValidatorModel,
  DecisionTreeClassifier,
  GBTClassifier,
  LinearSVC,
  LogisticRegression,
  MulticlassClassificationEvaluator,
  MultilayerPerceptronClassifier,
  RandomForestClassifier,
  StandardScaler,
  VectorAssembler,
} from 'mastic/ml';
import { checkClasses, scored } from './churn/outcomes.js';
import { flagged, profiles } from './churn/profiles.js';
import { EVENTS } from './samples/events.js';
import { COMMON_ARGS, inputOrSample } from './support/input.js';
import { type Candidate, crossValidator, winner } from './support/tune.js';

function candidates(featureCount: number, seed: number): Record<string, Candidate> {
  const layers = [4, 8].map((hidden) => [featureCount, hidden, 2]);
  return {
    logistic: { learner: new LogisticRegression(), grid: { regParam: [0.001, 0.01, 0.1], elasticNetParam: [0, 1] } },
    tree: {
      learner: new DecisionTreeClassifier({ seed }),
      grid: { maxDepth: [2, 3, 5], impurity: ['gini', 'entropy'] },
    },
    gbt: { learner: new GBTClassifier({ seed }), grid: { maxDepth: [2, 4], maxIter: [10, 20] } },
    forest: { learner: new RandomForestClassifier({ seed }), grid: { maxDepth: [5, 8], numTrees: [20, 50] } },
    mlp: {
      learner: new MultilayerPerceptronClassifier({ layers: layers[0], seed }),
      grid: { layers, maxIter: [20, 50] },
    },
    svc: { learner: new LinearSVC(), grid: { regParam: [0.01, 0.1] } },
  };
}

export default defineJob(
  {
    name: 'churn-profile',
    description:
      'Builds a profile of each user from an event log with frame verbs, and compares six models of who cancels.',
    worker: 'G.1X',
    args: COMMON_ARGS,
    access: { write: { models: ['churn-profile'] } },
  },
  (job, { input, seed }) => {
    const events = inputOrSample(job, 'events', { input, seed }, EVENTS);
    const users = job.transform('profile', { events }, ({ events }, ctx) =>
      profiles(flagged(events, ctx.accumulator('badTimestamps'))),
    );

    const predictions = job.transform('train', { users }, async ({ users }, ctx) => {
      const inputCols = (await users.schema())
        .map(({ name }) => name)
        .filter((name) => !['userId', 'label', 'downgraded'].includes(name));
      const features = [
        new VectorAssembler({ inputCols, outputCol: 'numbers' }),
        new StandardScaler({ inputCol: 'numbers', outputCol: 'features', withMean: true }),
      ];
      const [train, test] = users.randomSplit([0.8, 0.2], { seed });
      await checkClasses(train, test, 'a Cancellation Confirmation');

      const evaluator = new MulticlassClassificationEvaluator();
      const searches: Record<string, CrossValidatorModel> = {};
      for (const [name, candidate] of Object.entries(candidates(inputCols.length, seed))) {
        searches[name] = await crossValidator(features, candidate, { evaluator, numFolds: 3, seed }).fit(train);
        for (const metricName of ['f1', 'accuracy'] as const) {
          ctx.metric(
            `${metricName}.${name}`,
            await evaluator.copy({ metricName }).evaluate(searches[name].transform(test)),
          );
        }
      }
      const best = searches[winner(searches)];
      await ctx.models.save('churn-profile', best);
      await ctx.report.model(searches, test);
      return (await scored(best, test)).select('userId', 'label', 'prediction', 'score');
    });

    job.sink('features', users, { path: 'churn-profile/features', mode: 'overwrite' });
    job.sink('predictions', predictions, { path: 'churn-profile/predictions', mode: 'overwrite' });
  },
);
