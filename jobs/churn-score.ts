import { defineJob } from 'mastic';
import { scored } from './churn/outcomes.js';
import { usersOrSample } from './churn/users.js';
import { COMMON_ARGS } from './support/input.js';

export default defineJob(
  {
    name: 'churn-score',
    description: 'Scores the rows of churn-features with the model that churn-train saved.',
    worker: 'lambda',
    args: {
      ...COMMON_ARGS,
      modelVersion: { type: 'number', optional: true, description: 'Left out, the newest is used.' },
    },
    access: { read: { models: ['churn'] } },
  },
  (job, args) => {
    const users = usersOrSample(job, args);
    const scores = job.transform('score', { users }, async ({ users }, ctx) => {
      const model = await ctx.models.load('churn', { version: args.modelVersion });
      return (await scored(model, users)).select('userId', 'prediction', 'score');
    });
    job.sink('scores', scores, { path: 'churn/scores', table: 'churn_results.scores', mode: 'overwrite' });
  },
);
