import { checkMaxErrors } from '../../transforms/error-record.js';
import { invalidArgument } from '../../transforms/errors.js';
import { checkOptionNames, oneOf } from '../../transforms/suggest.js';
import { checkBookmarkSwitch } from '../bookmarks/bookmark-option.js';
import { type Access, checkAccess } from '../context/access.js';
import { type ArgumentSpecs, type Arguments, type ArgumentsOf, checkArgumentSpecs } from './arguments.js';
import { checkDefinitionName } from './definition-name.js';
import type { JobBuilder } from './graph.js';
import { RUN_LIMIT_NAMES, type RunLimits, runLimitsOf } from './run-limits.js';
import { checkTriggers, type Trigger } from './triggers.js';

const WORKERS = ['lambda', 'G.1X', 'G.2X', 'G.4X'] as const;

/** Where a deployed job runs: Lambda, or Fargate with 4, 8 or 16 vCPUs and 16, 32 or 64 GB. */
export type Worker = (typeof WORKERS)[number];

export interface JobOptions<Specs extends ArgumentSpecs> extends RunLimits {
  /** Letters, digits, `-` and `_`. */
  readonly name: string;
  readonly description?: string;
  /** @default 'lambda' */
  readonly worker?: Worker;
  readonly args?: Specs;
  readonly triggers?: readonly Trigger[];
  readonly access?: Access;
  /** Fails the run once more records than this have been set aside, wherever that was. */
  readonly maxErrors?: number;
  /** Whether sources read only files that are new, unless `--job-bookmark-option` says otherwise. @default false */
  readonly bookmark?: boolean;
}

/** A job, as a job file's default export. */
export interface Job<Specs extends ArgumentSpecs = ArgumentSpecs> extends JobOptions<Specs> {
  readonly kind: 'job';
  readonly timeout: number;
  readonly maxRetries: number;
  readonly maxConcurrentRuns: number;
  readonly worker: Worker;
  readonly args: Specs;
  readonly triggers: readonly Trigger[];
  /** @internal */
  readonly build: (job: JobBuilder, args: Arguments) => unknown;
}

/**
 * Defines a job: a graph of sources, transforms and sinks. `build` only describes the graph, and reads nothing.
 * @example
 * export default defineJob({ name: 'copy', args: { input: { type: 'path' } } }, (job, args) => {
 *   job.sink('out', job.source('in', { path: args.input }), { path: 'out/copy' });
 * });
 */
export function defineJob<const Specs extends ArgumentSpecs = Record<never, never>>(
  options: JobOptions<Specs>,
  build: (job: JobBuilder, args: ArgumentsOf<Specs>) => void,
): Job<Specs> {
  checkOptionNames('defineJob', options, [
    'name',
    'description',
    'worker',
    'args',
    'triggers',
    'access',
    'maxErrors',
    'bookmark',
    ...RUN_LIMIT_NAMES,
  ]);
  if (typeof build !== 'function')
    throw invalidArgument(
      'defineJob takes its options, then a function',
      'Write defineJob({ name }, (job, args) => { … }).',
    );
  checkArgumentSpecs(options.args ?? {});
  checkAccess(options.access ?? {});
  checkMaxErrors(options.maxErrors);
  checkBookmarkSwitch(options.bookmark ?? false);
  return Object.freeze({
    ...options,
    ...runLimitsOf(options),
    kind: 'job',
    name: checkDefinitionName('job', options.name),
    worker: oneOf('worker', options.worker ?? 'lambda', WORKERS),
    args: options.args ?? ({} as Specs),
    triggers: checkTriggers(options.name, options.triggers ?? [], options.args ?? {}),
    build: build as Job['build'],
  });
}
