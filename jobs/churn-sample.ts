import { defineJob } from 'mastic';
import { EVENTS } from './samples/events.js';
import { COMMON_ARGS, inputOrSample } from './support/input.js';

export const SAMPLE_LOG = 'churn/events';

export default defineJob(
  {
    name: 'churn-sample',
    description: 'Writes a synthetic event log as JSON lines, for the churn workflow to start from.',
    args: { seed: COMMON_ARGS.seed },
  },
  (job, args) => {
    job.sink('events', inputOrSample(job, 'generate', args, EVENTS), {
      path: SAMPLE_LOG,
      format: 'json',
      mode: 'overwrite',
    });
  },
);
