import { crawl } from '../../crawler/crawl.js';
import { Database } from '../../engine/database.js';
import { createReader } from '../../engine/read/index.js';
import { countText } from '../../transforms/count-text.js';
import type { MasticError } from '../../transforms/errors.js';
import { createLogger } from '../context/logger.js';
import type { Observer } from '../context/observer.js';
import type { Crawler } from '../job/define-crawler.js';
import { buildSteps, type PlannedStep, type Workflow } from '../job/define-workflow.js';
import { asMasticError } from '../job/user-errors.js';
import type { RunSettings } from './job-run.js';
import { runWithRetries } from './retries.js';
import { newRunId } from './run-id.js';
import { type RunResult, resultOf } from './run-job.js';
import { type RunState, stateAfter, summaryOf } from './run-record.js';

export interface StepResult {
  readonly name: string;
  /** `SKIPPED` if a step that it waits for did not succeed. */
  readonly state: RunState | 'SKIPPED';
  /** Of a job's run. */
  readonly runId?: string;
}

/** A workflow's result has the shape of a job's, with its jobs' metrics and outputs together, and its steps. */
export type WorkflowResult = RunResult & { readonly steps: readonly StepResult[] };

/** Runs each step once those that it waits for have succeeded. A failure stops only what depends on it. */
export async function runWorkflow(
  workflow: Workflow,
  settings: RunSettings,
): Promise<{ result: WorkflowResult; error?: MasticError }> {
  const started = new Date();
  const steps = buildSteps(workflow, settings.args);
  const runs = new Map<string, RunResult>();
  let error: MasticError | undefined;

  const perform = async (step: PlannedStep): Promise<StepResult> => {
    const { name } = step;
    const observer = stepObserver(name, settings.observer);
    try {
      if ('crawler' in step)
        return await runCrawler(step.crawler, { ...settings, observer }).then(() => ({ name, state: 'SUCCEEDED' }));
      const code = settings.code && { ...settings.code, workflow: { args: settings.args, step: name } };
      const { run, record } = await runWithRetries(step.job, { ...settings, args: step.args, observer, code });
      runs.set(name, resultOf(settings.lake, record));
      error ??= run.error && inStep(name, run.error);
      return { name, state: record.state, runId: record.runId };
    } catch (thrown) {
      error ??= inStep(name, asMasticError(thrown));
      return { name, state: 'FAILED' };
    }
  };
  const pending = new Map<string, Promise<StepResult>>();
  for (const step of steps) {
    const ready = Promise.all(step.after.map((name) => pending.get(name))).then((before) =>
      before.every((each) => each?.state === 'SUCCEEDED'),
    );
    pending.set(
      step.name,
      ready.then((mayStart) => (mayStart ? perform(step) : { name: step.name, state: 'SKIPPED' })),
    );
  }
  const results = await Promise.all(pending.values());

  const finished = steps.flatMap(({ name }) => (runs.has(name) ? [[name, runs.get(name) as RunResult] as const] : []));
  const result: WorkflowResult = {
    runId: newRunId(started),
    job: workflow.name,
    state: error ? stateAfter(error) : 'SUCCEEDED',
    seconds: (Date.now() - started.getTime()) / 1000,
    metrics: merged(finished.map(([name, run]) => [name, run.metrics])),
    outputs: merged(finished.map(([name, run]) => [name, run.outputs])),
    errorRecords: finished.reduce((sum, [, run]) => sum + run.errorRecords, 0),
    stages: finished.flatMap(([, run]) => run.stages),
    steps: results,
    ...(error && { error: summaryOf(error) }),
  };
  return { result, error };
}

const qualified = (step: string, node: string | undefined): string => (node === undefined ? step : `${step}/${node}`);

function inStep(step: string, error: MasticError): MasticError {
  error.node = qualified(step, error.node);
  return error;
}

function stepObserver(step: string, observer: Observer): Observer {
  return {
    print: observer.print,
    log: (entry) => observer.log?.({ ...entry, node: qualified(step, entry.node) }),
    progress: (node, message) => observer.progress?.(qualified(step, node), message),
    nodeStarted: (node) => observer.nodeStarted?.(qualified(step, node)),
    nodeEnded: (node, seconds) => observer.nodeEnded?.(qualified(step, node), seconds),
  };
}

/** A name that two steps use is prefixed with the step's. */
function merged<T>(parts: readonly (readonly [string, Readonly<Record<string, T>>])[]): Record<string, T> {
  const isShared = (name: string): boolean => parts.filter(([, values]) => Object.hasOwn(values, name)).length > 1;
  return Object.fromEntries(
    parts.flatMap(([step, values]) =>
      Object.entries(values).map(([name, value]) => [isShared(name) ? `${step}/${name}` : name, value]),
    ),
  );
}

async function runCrawler(crawler: Crawler, { lake, observer, database: options }: RunSettings): Promise<void> {
  const logger = createLogger(undefined, (entry) => observer.log?.(entry));
  const database = await Database.open(options);
  try {
    const { tables, warnings } = await crawl(lake, createReader(database, lake, { remember: true }), crawler.options);
    for (const warning of warnings) logger.warn(warning);
    logger.info(
      `Crawled ${countText(tables.length, 'table')}: ${tables.map((table) => `${table.database}.${table.name}`).join(', ')}`,
    );
  } finally {
    await database.close();
  }
}
