import { defineJob } from 'mastic';
import { vectorToArray } from 'mastic/ml';

export default defineJob(
  { name: 'boosting-score', args: { input: { type: 'path' }, output: { type: 'path' } } },
  (job, args) => {
    const rows = job.source('rows', { path: args.input });
    const scores = job.transform('score', { rows }, async ({ rows }, ctx) => {
      const model = await ctx.models.load('collisions');
      return model.transform(rows).select('id', 'label', vectorToArray('probability').getItem(1).as('score'));
    });
    job.sink('scores', scores, { path: args.output });
  },
);
