import type { Location } from '../storage/store.js';
import type { TableOutline } from './tables/table.js';

/** A table that a crawl found, as the catalog now has it. */
export interface CrawledTable extends TableOutline {
  readonly database: string;
  /** Without the database. */
  readonly name: string;
  readonly partitions: number;
  readonly files: number;
  readonly state: 'created' | 'changed' | 'unchanged';
  /** A line for each difference from the version before, such as `+ email string`. */
  readonly changes: readonly string[];
}

/** What a crawl found and did. */
export interface CrawlResult {
  /** In order of name. */
  readonly tables: readonly CrawledTable[];
  /** The tables, as `database.table`, whose files are gone or now belong to other tables. */
  readonly gone: readonly string[];
  /** The files and folders that could not be read. */
  readonly skipped: readonly { readonly path: Location; readonly reason: string }[];
  /** All that the user should be told, `gone` and `skipped` included. */
  readonly warnings: readonly string[];
}
