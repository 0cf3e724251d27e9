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

/** Adds a command whose flags depend on its job. It is parsed twice: to find the job, then with the job's arguments. */
export function addJobCommand<Flags>(program: Command, spec: JobCommand<Flags>): void {
  const finder = describe(program.command(spec.name), spec, {}, '[job]')
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments();
  finder
    .usage(`<job> ${[...(spec.operands ?? []), '[options] [--ARG VALUE]...'].join(' ')}`)
    .action(async (name: string | undefined) => {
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
      const [{ loadDefinition }, { openLake }] = await Promise.all([
        import('../runtime/job/load-definition.js'),
        import('../runtime/context/create-context.js'),
      ]);
      const loaded = await loadDefinition(name);
      const { definition } = loaded;
      if (definition.kind === 'crawler')
        throw usageError(`${definition.name} is a crawler, not a job`, `Run it with: mastic crawl ${name}`);

      const command = describe(new Command(`mastic ${spec.name}`).exitOverride(), spec, definition.args, '<job>');
      for (const operand of spec.operands ?? []) command.argument(operand);
      command
        .showHelpAfterError(`"mastic ${spec.name} ${name} --help" lists what it takes.`)
        .description(definition.description ?? spec.description);
      const flags = command.parse(words, { from: 'user' }).opts<Flags & CommonOptions & Arguments>();
      const lake = openLake(flags.lake);
      const args = await argumentsOf(lake, definition, flags, spec.allowsMissingArguments ?? false);
      await spec.action({ ...loaded, definition, args, flags, operands: command.args.slice(1), lake });
    });
}

function describe<Flags>(command: Command, spec: JobCommand<Flags>, args: ArgumentSpecs, jobOperand: string): Command {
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

async function argumentsOf(
  lake: Lake,
  { name: owner, args: specs }: Job | Workflow,
  flags: Arguments,
  allowsMissing: boolean,
): Promise<Arguments> {
  const { pathOrTable } = await import('./typed-path.js');
  const given: Record<string, Arguments[string]> = {};
  for (const [name, { type, optional, default: fallback }] of Object.entries(specs)) {
    const value = flags[new Option(`--${flagOf(name)}`).attributeName()];
    if (type === 'path' && typeof value === 'string' && value !== '')
      [given[name]] = Object.values(await pathOrTable(lake, value));
    else if (value !== undefined || !allowsMissing || optional || fallback !== undefined) given[name] = value;
    else given[name] = type === 'number' || type === 'boolean' ? PLACEHOLDERS[type] : `<${name}>`;
  }
  return resolveArguments(owner, specs, given);
}
