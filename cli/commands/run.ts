import { type Command, Option } from 'commander';
import { BOOKMARK_OPTIONS, type JobBookmarkOption } from '../../runtime/bookmarks/bookmark-option.js';
import type { RunSettings } from '../../runtime/run/job-run.js';
import type { RunResult } from '../../runtime/run/run-job.js';
import { addJobCommand, type Invocation } from '../job-command.js';
import { byteSize } from '../options.js';
import { watchProgress } from '../progress.js';
import { runSummary } from '../run-summary.js';

interface RunFlags {
  readonly memory?: number;
  readonly jobBookmarkOption?: JobBookmarkOption;
  readonly json?: boolean;
}

interface Outcome {
  readonly result: RunResult;
  readonly error?: Error;
  readonly errorsPath?: string;
}

export function addRunCommand(program: Command): void {
  addJobCommand<RunFlags>(program, {
    name: 'run',
    description: 'Run a job or a workflow on this machine',
    examples: ['mastic run tabular --input customers.csv --label churned', 'mastic run jobs/clean.ts --json'],
    options: () => [
      new Option('--memory <size>', 'the most memory to use, such as 2GB; past it, queries spill to disk').argParser(
        byteSize,
      ),
      new Option(
        '--job-bookmark-option <option>',
        "read only new files; pause does so without moving the bookmark (default: the job's own)",
      ).choices(BOOKMARK_OPTIONS),
      new Option('--json', 'print the result as JSON'),
    ],
    action: run,
  });
}

async function run({ definition, args, flags, lake }: Invocation<RunFlags>): Promise<void> {
  if (flags.json) keepStandardOutputFree();
  const progress = watchProgress({ debug: flags.debug, printTo: flags.json ? process.stderr : process.stdout });
  const settings = {
    lake,
    args,
    observer: progress.observer,
    database: { memoryBytes: flags.memory },
    jobBookmarkOption: flags.jobBookmarkOption,
    signal: stopSignal(),
  };
  const { result, error, errorsPath } = await execute(definition, settings).finally(progress.stop);
  if (flags.json) process.stdout.write(`${JSON.stringify(result)}\n`);
  else if (!error) process.stdout.write(runSummary(result, errorsPath));
  if (error) throw error;
}

async function execute(definition: Invocation<RunFlags>['definition'], settings: RunSettings): Promise<Outcome> {
  if (definition.kind === 'workflow')
    return (await import('../../runtime/run/run-workflow.js')).runWorkflow(definition, settings);
  const [{ JobRun }, { resultOf }] = await Promise.all([
    import('../../runtime/run/job-run.js'),
    import('../../runtime/run/run-job.js'),
  ]);
  const jobRun = new JobRun(definition, settings);
  const record = await jobRun.execute();
  return { result: resultOf(settings.lake, record), error: jobRun.error, errorsPath: jobRun.journal.errorsLocation };
}

/** The job's own `console.log` must not end up inside the JSON. */
function keepStandardOutputFree(): void {
  globalThis.console = new console.Console(process.stderr);
}

/**
 * Ends the run in good order on Ctrl-C, and on an error that the job's code threw where nothing awaits it. A second
 * Ctrl-C ends the process at once.
 */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  process.on('uncaughtException', (error) => controller.abort(error));
  process.once('beforeExit', () =>
    controller.abort(new Error('The job is waiting for a promise that nothing will ever settle')),
  );
  return controller.signal;
}
