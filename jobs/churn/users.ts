import type { JobBuilder, JobNode } from 'mastic';
import { EVENTS } from '../samples/events.js';
import { inputOrSample, locationOf } from '../support/input.js';
import { userFeatures } from './features.js';

/** A node with a row for each user: those of `--input`, or else those of the synthetic log. */
export function usersOrSample(job: JobBuilder, args: { readonly input?: string; readonly seed: number }): JobNode {
  if (args.input !== undefined) return job.source('users', locationOf(args.input));
  const events = inputOrSample(job, 'events', args, EVENTS);
  return job.transform('users', { events }, ({ events }, ctx) => userFeatures(events, ctx));
}
