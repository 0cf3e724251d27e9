import type { RowFunction } from '../../transforms/plan.js';
import type { Origin, Query } from '../query/operator.js';
import type { StoredRows } from './row-tables.js';

/** A query that is run as tasks. Where the last step is small, an ending leaves it to this process, as a `Query`. */
export interface Staged {
  toDriver(): Promise<Query>;
  toStore(): Promise<StoredRows | Query>;
  throughFunction(fn: RowFunction, origin: Origin): Promise<StoredRows | Query>;
}

/** Gives nothing for a query that this process should run whole. `feedsFunction` says that its rows go to a `map`. */
export type Stager = (query: Query, feedsFunction?: boolean) => Promise<Staged | undefined>;
