import { invalidArgument } from '../../transforms/errors.js';

/** How long, how often and how many at once a job may run. */
export interface RunLimits {
  /** Minutes after which a run is stopped, and ends as `TIMEOUT`. At most seven days. @default 2880 */
  readonly timeout?: number;
  /** How often a run that fails is started again. One that is stopped or times out is not. @default 0 */
  readonly maxRetries?: number;
  /** A run that would be one more than this is refused. @default 1 */
  readonly maxConcurrentRuns?: number;
}

export const RUN_LIMIT_NAMES = ['timeout', 'maxRetries', 'maxConcurrentRuns'] as const;

const LONGEST_TIMEOUT = 7 * 24 * 60;
const MOST_RETRIES = 10;

/** The limits, checked, with their defaults. */
export function runLimitsOf({ timeout = 2880, maxRetries = 0, maxConcurrentRuns = 1 }: RunLimits): Required<RunLimits> {
  if (typeof timeout !== 'number' || !(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    throw invalidArgument(`timeout cannot be ${timeout}`, `Give a number of minutes, up to ${LONGEST_TIMEOUT}.`);
  if (!Number.isInteger(maxRetries) || maxRetries < 0 || maxRetries > MOST_RETRIES)
    throw invalidArgument(`maxRetries cannot be ${maxRetries}`, `Give a whole number from 0 to ${MOST_RETRIES}.`);
  if (!Number.isInteger(maxConcurrentRuns) || maxConcurrentRuns < 1)
    throw invalidArgument(`maxConcurrentRuns cannot be ${maxConcurrentRuns}`, 'Give a whole number from 1 up.');
  return { timeout, maxRetries, maxConcurrentRuns };
}
