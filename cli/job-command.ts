import { Command, Option } from 'commander';
import { type ArgumentSpecs, type Arguments, flagOf, resolveArguments, usageError } from '../runtime/job/arguments.js';
import type { Job } from '../runtime/job/define-job.js';
import type { Workflow } from '../runtime/job/define-workflow.js';
import type { LoadedDefinition } from '../runtime/job/load-definition.js';
import type { Lake } from '../storage/lake.js';
import { type CommonOptions, commonOptions, examplesText } from './options.js';

/** A job or a workflow, with what the command line said about it. */
export interface Invocation<Flags> extends LoadedDefinition {
  readonly definition: Job | Workflow;
  readonly args: Arguments;
  readonly flags: Flags & CommonOptions;
  /** The words after the job. */
  readonly operands: readonly string[];
  readonly lake: Lake;
}

export interface JobCommand<Flags> {
  readonly name: string;
  /** Operands after the job, such as `<node>`. */
  readonly operands?: readonly string[];
  readonly description: string;
  readonly examples: readonly string[];
  options(): Option[];
  /** Whether an argument that was left out stands for itself, for a command that runs nothing. */
  readonly allowsMissingArguments?: boolean;
  /** Whether it takes `--watch`. */
  readonly canWatch?: boolean;
  action(invocation: Invocation<Flags>): Promise<void>;
}

type CommandSpec = Omit<JobCommand<unknown>, 'action'>;

/** Parses the command line again, now that the job's arguments are known. */
export type Reparse<Flags> = (job: { readonly args: ArgumentSpecs; readonly description?: string }) => {
  readonly flags: Flags & CommonOptions & Arguments;
  readonly operands: readonly string[];
};

/** Adds a command whose flags depend on its job. It is parsed twice: to find the job, then with the job's arguments. */
export function addTwoPassCommand<Flags>(
  program: Command,
  spec: CommandSpec,
  action: (name: string, reparse: Reparse<Flags>, common: CommonOptions) => Promise<void>,
): void {
  const finder = describe(program.command(spec.name), spec, {}, '[job]')
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments();
  finder
    .usage(`<job> ${[...(spec.operands ?? []), '[options] [--ARG VALUE]...'].join(' ')}`)
    .action(async (name: string | undefined, common: CommonOptions) => {
      const words = program.args.slice(1);
      if (name === undefined || name.startsWith('-')) {
        if (words.includes('--help') || words.includes('-h')) finder.help();
        throw usageError(`mastic ${spec.name} needs a job before its arguments`, `For example: ${spec.examples[0]}`);
      }
      // Watching starts before the job is loaded, since a job that does not compile yet is watched too.
      if (spec.canWatch && words.includes('--watch') && !words.includes('--help')) {
        const once = words.filter((word) => word !== '--watch');
        return (await import('./watch.js')).watchCommand(spec.name, name, once);
      }
      const reparse: Reparse<Flags> = (job) => {
        const command = describe(new Command(`mastic ${spec.name}`).exitOverride(), spec, job.args, '<job>');
        for (const operand of spec.operands ?? []) command.argument(operand);
        command
          .showHelpAfterError(`"mastic ${spec.name} ${name} --help" lists what it takes.`)
          .description(job.description ?? spec.description)
          .parse(words, { from: 'user' });
        return { flags: command.opts(), operands: command.args.slice(1) };
      };
      return action(name, reparse, common);
    });
}

/** Adds a command that loads a job or a workflow from its file, and takes its arguments. */
export function addJobCommand<Flags>(program: Command, spec: JobCommand<Flags>): void {
  addTwoPassCommand<Flags>(program, spec, async (name, reparse) => {
    const { loadDefinition } = await import('../runtime/job/load-definition.js');
    // The job is compiled in another process, so the engine can load meanwhile.
    const [loaded, { openLake }] = await Promise.all([
      loadDefinition(name),
      import('../runtime/context/create-context.js'),
    ]);
    const { definition } = loaded;
    if (definition.kind === 'crawler')
      throw usageError(`${definition.name} is a crawler, not a job`, `Run it with: mastic crawl ${name}`);
    const { flags, operands } = reparse(definition);
    const lake = openLake(flags.lake);
    const args = await argumentsOf(lake, definition, flags, spec.allowsMissingArguments ?? false);
    await spec.action({ ...loaded, definition, args, flags, operands, lake });
  });
}

function describe(command: Command, spec: CommandSpec, args: ArgumentSpecs, jobOperand: string): Command {
  command
    .description(spec.description)
    .argument(jobOperand, 'a .ts or .js file, or the name of a job or workflow in ./jobs or of a shipped one');
  const own = Object.entries(args).map(([name, { type, description, optional, default: fallback }]) => {
    const note = fallback !== undefined ? `(default: ${fallback})` : optional ? '' : '(required)';
    // The name as it is spelt in code works too.
    const value = type === 'boolean' ? '[true|false]' : `<${type}>`;
    return new Option(
      `${name === flagOf(name) ? '' : `--${name}, `}--${flagOf(name)} ${value}`,
      [description, note].filter(Boolean).join(' '),
    ).helpGroup('Arguments of this job:');
  });
  const watching = spec.canWatch
    ? [new Option('--watch', "do it again whenever the job's code or an input file changes")]
    : [];
  const unshadowed = [...spec.options(), ...watching, ...commonOptions()].filter((option) =>
    own.every(({ long }) => long !== option.long),
  );
  for (const option of [...own, ...unshadowed]) command.addOption(option);
  return command.addHelpText('after', examplesText(spec.examples));
}

const PLACEHOLDERS = { number: 0, boolean: false };

/** What was typed for an argument. */
export const typedValue = (flags: Arguments, name: string): Arguments[string] =>
  flags[new Option(`--${flagOf(name)}`).attributeName()];

export async function argumentsOf(
  lake: Lake,
  { name: owner, args: specs }: Pick<Job, 'name' | 'args'>,
  flags: Arguments,
  allowsMissing: boolean,
): Promise<Arguments> {
  const { pathOrTable } = await import('./typed-path.js');
  const given: Record<string, Arguments[string]> = {};
  for (const [name, { type, optional, default: fallback }] of Object.entries(specs)) {
    const value = typedValue(flags, name);
    if (type === 'path' && typeof value === 'string' && value !== '')
      [given[name]] = Object.values(await pathOrTable(lake, value));
    else if (value !== undefined || !allowsMissing || optional || fallback !== undefined) given[name] = value;
    else given[name] = type === 'number' || type === 'boolean' ? PLACEHOLDERS[type] : `<${name}>`;
  }
  return resolveArguments(owner, specs, given);
}
