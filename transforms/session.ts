import type { Batch } from './batch.js';
import type { Plan } from './plan.js';
import type { Field } from './types.js';
import type { Row } from './values.js';

export interface ScanOptions {
  /** The same rows come in the same order on every run and thread count, at the cost of a sort where needed. */
  readonly stableOrder?: boolean;
}

/** Takes a plan's rows in columns. */
export interface BatchConsumer<T> {
  add(batch: Batch): void | Promise<void>;
  finish(): T | Promise<T>;
}

/** How actions reach the runtime. */
export interface Session {
  /** The job node that is running, if any. */
  readonly node?: string;
  /** What this worker has, for those that compute outside the engine. */
  readonly resources: { readonly threads: number; readonly memoryBytes: number };
  /** The columns, after checking every record of the sources. */
  schema(plan: Plan): Promise<readonly Field[]>;
  collect(plan: Plan): Promise<Row[]>;
  /** Feeds every row to a consumer. If a type widens on the way, it starts again with a new one. */
  consume<T>(plan: Plan, start: (fields: readonly Field[]) => BatchConsumer<T>, options?: ScanOptions): Promise<T>;
  /** Rows in bounded memory. The sources are verified first, since what was handed out cannot be taken back. */
  stream(plan: Plan): AsyncIterable<Row>;
  /** An Arrow table of the rows. */
  toArrow(plan: Plan): Promise<unknown>;
  /** The query that the plan becomes, as text. */
  explain(plan: Plan): Promise<string>;
  /** The stored columns of a catalog table. */
  tableFields(table: string): Promise<readonly Field[]>;
  /** Writes rows as JSON lines under `path`, for a look at them. */
  writeSample(plan: Plan, path: string): Promise<void>;
  /** Tells the user, once for each text. */
  warn(message: string): void;
  /** Says what long-running work is doing now. */
  progress(message: string): void;
  /** Shows text to the user, as `show` and `printSchema` do. */
  print(text: string): void;
}
