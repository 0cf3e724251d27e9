import { defineJob } from 'mastic';
import { distance } from './haversine.js';

export default defineJob(
  { name: 'mean-distance', args: { input: { type: 'path' }, formula: { type: 'string' } } },
  (job, args) => {
    const trips = job.source('trips', { path: args.input });
    job.transform('measure', { trips }, async ({ trips }, ctx) => {
      const mean = ctx.sql(
        `SELECT avg(${args.formula}) AS miles FROM trips`,
        { trips },
        { dialect: 'spark', functions: { distance } },
      );
      ctx.metric('miles', Number((await mean.first())?.miles));
    });
  },
);
