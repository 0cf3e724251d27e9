import { defineJob, type JobBuilder, type JobNode, MasticError } from 'mastic';
import { userFeatures } from './churn/features.js';
import { EVENTS } from './samples/events.js';
import { COMMON_ARGS, inputOrSample } from './support/input.js';

/** The table that the workflow's crawler made of `path`. The crawl chooses its name, and hands that on. */
function crawledTable(job: JobBuilder, crawler: string, path: string): JobNode {
  return job.transform(
    'events',
    {},
    (_, ctx) => {
      const table = ctx.runProperties[`${crawler}.tables`];
      if (table !== undefined) return ctx.read.table(table);
      const hint = 'Run the churn workflow, or leave out --crawler.';
      throw new MasticError({
        code: 'INVALID_ARGUMENT',
        message: `The crawler ${crawler} has not run before this job`,
        hint,
      });
    },
    { access: { read: { paths: [path], tables: ['churn.*'] } } },
  );
}

export default defineJob(
  {
    name: 'churn-features',
    description: "Sums up a music service's event log into a row for each user, with one Spark SQL query.",
    worker: 'lambda',
    args: {
      ...COMMON_ARGS,
      crawler: {
        type: 'string',
        optional: true,
        description: 'In a workflow, the crawler whose table of --input to read.',
      },
    },
  },
  (job, { input, seed, crawler }) => {
    const events =
      input && crawler ? crawledTable(job, crawler, input) : inputOrSample(job, 'events', { input, seed }, EVENTS);
    const users = job.transform('users', { events }, ({ events }, ctx) => userFeatures(events, ctx));
    job.sink('features', users, { path: 'churn/features', table: 'churn_results.features', mode: 'overwrite' });
  },
);
