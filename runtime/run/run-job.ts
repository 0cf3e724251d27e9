import type { Lake } from '../../storage/lake.js';
import { invalidArgument } from '../../transforms/errors.js';
import { checkOptionNames, oneOf } from '../../transforms/suggest.js';
import { BOOKMARK_OPTIONS, type JobBookmarkOption } from '../bookmarks/bookmark-option.js';
import {
  CONTEXT_OPTION_NAMES,
  type ContextOptions,
  databaseOptions,
  observerOf,
  openLake,
} from '../context/create-context.js';
import { type ArgumentSpecs, type ArgumentsOf, resolveArguments } from '../job/arguments.js';
import type { Job } from '../job/define-job.js';
import { JobRun } from './job-run.js';
import type { RunRecord } from './run-record.js';

/** How a run ended, as `mastic run --json` prints it. Paths are absolute. */
export type RunResult = Pick<
  RunRecord,
  'runId' | 'job' | 'state' | 'seconds' | 'metrics' | 'outputs' | 'errorRecords' | 'stages' | 'error'
>;

export interface RunJobOptions<Specs extends ArgumentSpecs> extends ContextOptions {
  readonly args?: Partial<ArgumentsOf<Specs>>;
  /** Overrides the job's own `bookmark`. */
  readonly jobBookmarkOption?: JobBookmarkOption;
  /** Stops the run. */
  readonly signal?: AbortSignal;
}

/** Runs a job in this process, as a test or a script would. If the run fails, so does this, and nothing is written. */
export async function runJob<Specs extends ArgumentSpecs>(
  job: Job<Specs>,
  options: RunJobOptions<Specs> = {},
): Promise<RunResult> {
  if (job?.kind !== 'job') throw invalidArgument('runJob takes a job', 'Pass what defineJob returned.');
  checkOptionNames('runJob', options, [...CONTEXT_OPTION_NAMES, 'args', 'jobBookmarkOption', 'signal']);
  const lake = openLake(options.lake);
  const args = resolveArguments(job.name, job.args, options.args ?? {});
  const run = new JobRun(job, {
    lake,
    args,
    observer: observerOf(options),
    database: databaseOptions(options),
    jobBookmarkOption:
      options.jobBookmarkOption === undefined
        ? undefined
        : oneOf('jobBookmarkOption', options.jobBookmarkOption, BOOKMARK_OPTIONS),
    signal: options.signal,
  });
  const record = await run.execute();
  if (run.error) throw run.error;
  return resultOf(lake, record);
}

/** @internal */
export function resultOf(
  lake: Lake,
  { runId, job, state, seconds, metrics, outputs, errorRecords, stages, error }: RunRecord,
): RunResult {
  const located = Object.entries(outputs).map(([name, { path, rows }]) => [
    name,
    { path: lake.fromStored(path), rows },
  ]);
  return {
    runId,
    job,
    state,
    seconds,
    metrics,
    outputs: Object.fromEntries(located),
    errorRecords,
    stages,
    ...(error && { error }),
  };
}
