import type { Command } from 'commander';
import type { PastRun, RunHistory } from '../../runtime/run/run-history.js';
import type { Lake } from '../../storage/lake.js';
import { printable } from '../../transforms/value-text.js';
import { addCommand, type CommonOptions, wholeNumber } from '../options.js';

interface Flags extends CommonOptions {
  readonly json?: boolean;
  readonly limit: number;
}

export const RUN_OPERAND = "a run's id, a part of it, or a job's name for its newest run";

export async function openHistory({ lake: root }: CommonOptions): Promise<{ lake: Lake; history: RunHistory }> {
  const [{ RunHistory }, { openLake }] = await Promise.all([
    import('../../runtime/run/run-history.js'),
    import('../../runtime/context/create-context.js'),
  ]);
  const lake = openLake(root);
  return { lake, history: new RunHistory(lake) };
}

export function addRunsCommand(program: Command): void {
  const runs = addCommand(program, 'runs [job]', 'List the runs, local and deployed, newest first', [
    'mastic runs',
    'mastic runs load-orders --lake s3://my-lake',
  ])
    .option('--limit <count>', 'how many to list', wholeNumber, 20)
    .option('--json', 'print their records as JSON')
    .action(list);
  addCommand(runs, 'show', "Show a run's outcome, outputs, metrics and estimated cost", [
    'mastic runs show load-orders',
  ])
    .argument('<run>', RUN_OPERAND)
    .option('--json', 'print its record as JSON')
    .action((text: string, _: Flags, command: Command) => show(text, command.optsWithGlobals()));
  addCommand(runs, 'stop', 'Stop a run, local or deployed, so that it writes nothing', ['mastic runs stop load-orders'])
    .argument('<run>', RUN_OPERAND)
    .action(async (text: string, _: Flags, command: Command) => {
      const { lake, history } = await openHistory(command.optsWithGlobals());
      await (await import('../stop-run.js')).stopRun(lake, await history.find(text));
    });
}

async function list(job: string | undefined, flags: Flags): Promise<void> {
  const [{ lake, history }, { runsTable }] = await Promise.all([openHistory(flags), import('../run-text.js')]);
  const runs = await history.list({ job, limit: flags.limit });
  if (flags.json) return console.log(JSON.stringify({ runs: runs.map((run) => located(lake, run)) }, null, 2));
  const none = printable(`${lake.root} has no runs${job === undefined ? '' : ` of ${job}`}.`);
  console.log(runs.length > 0 ? runsTable(runs).join('\n') : none);
}

async function show(text: string, flags: Flags): Promise<void> {
  const [{ lake, history }, { runDetails }] = await Promise.all([openHistory(flags), import('../run-text.js')]);
  const run = located(lake, await history.find(text));
  console.log(flags.json ? JSON.stringify(run, null, 2) : runDetails(lake, run, flags.lake).join('\n'));
}

/** With whole paths, as `mastic run --json` gives them. */
function located(lake: Lake, run: PastRun): PastRun {
  const outputs = Object.entries(run.outputs).map(([name, output]) => [
    name,
    { ...output, path: lake.fromStored(output.path) },
  ]);
  return { ...run, outputs: Object.fromEntries(outputs), report: run.report && lake.fromStored(run.report) };
}
