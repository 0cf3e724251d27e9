import type { Command } from 'commander';
import { addCommand } from '../options.js';
import { addRowFlags, printRows, type RowFlags, withContext } from '../row-output.js';

/** A table is for reading, and holds its rows in memory to line them up. JSON and CSV print every row. */
const TABLE_ROWS = 1000;

export function addSqlCommand(program: Command): void {
  const command = addCommand(program, 'sql <query>', 'Run a SELECT over catalog tables', [
    'mastic sql "SELECT country, count(*) FROM shop.orders GROUP BY ALL"',
  ]);
  addRowFlags(command, `${TABLE_ROWS} in a table, else all`).action((query: string, flags: RowFlags) =>
    withContext(flags, (ctx) => {
      const limit = flags.limit ?? (flags.format === 'table' && !flags.all ? TABLE_ROWS : undefined);
      return printRows(ctx, ctx.sql(query), flags.format, limit);
    }),
  );
}
