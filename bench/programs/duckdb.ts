// Bare DuckDB on the same Node bindings: runs one statement, and checks no types.
import { createRequire } from 'node:module';

const { DuckDBInstance }: typeof import('@duckdb/node-api') = createRequire(import.meta.url)('@duckdb/node-api');

const instance = await DuckDBInstance.create(':memory:', {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
});
if (process.argv[2]) await (await instance.connect()).run(process.argv[2]);
