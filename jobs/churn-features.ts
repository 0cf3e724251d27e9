import { defineJob } from 'mastic';
import { userFeatures } from './churn/features.js';
import { EVENTS } from './samples/events.js';
import { COMMON_ARGS, inputOrSample } from './support/input.js';

export default defineJob(
  {
    name: 'churn-features',
    description: "Sums up a music service's event log into a row for each user, with one Spark SQL query.",
    worker: 'lambda',
    args: COMMON_ARGS,
  },
  (job, args) => {
    const events = inputOrSample(job, 'events', args, EVENTS);
    const users = job.transform('users', { events }, ({ events }, ctx) => userFeatures(events, ctx));
    job.sink('features', users, { path: 'churn/features', table: 'churn_results.features', mode: 'overwrite' });
  },
);
