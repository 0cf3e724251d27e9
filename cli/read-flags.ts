import { type Command, Option } from 'commander';
import { READ_FORMATS, type ReadOptions } from '../transforms/read-options.js';

/** Adds a flag for each read option. */
export function addReadFlags(command: Command): Command {
  return command.addOption(
    new Option('--input-format <format>', 'the format of the files (default: told by their content)').choices(
      READ_FORMATS,
    ),
  );
}

/** The read options that a command's flags set. */
export function readOptionsOf(flags: Readonly<Record<string, unknown>>): ReadOptions {
  return flags.inputFormat === undefined ? {} : { format: flags.inputFormat as ReadOptions['format'] };
}
