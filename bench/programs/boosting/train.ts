import { defineJob } from 'mastic';
import { BoostedTreesClassifier, Pipeline, VectorAssembler } from 'mastic/ml';

export default defineJob({ name: 'boosting-train', args: { input: { type: 'path' } } }, (job, args) => {
  const rows = job.source('rows', { path: args.input });
  job.transform('train', { rows }, async ({ rows }, ctx) => {
    const model = await new Pipeline([
      new VectorAssembler({ inputCols: Array.from({ length: 28 }, (_, i) => `x${i}`), outputCol: 'features' }),
      new BoostedTreesClassifier({ maxIter: 100, numLeaves: 31, maxBins: 255 }),
    ]).fit(rows);
    await ctx.models.save('collisions', model);
  });
});
