import type { JobBuilder, JobNode, SourceOptions } from 'mastic';

/** The arguments that every shipped job takes. */
export const COMMON_ARGS = {
  input: {
    type: 'path',
    optional: true,
    description: 'A file, folder or table. Left out, a synthetic sample is used.',
  },
  seed: { type: 'number', default: 1, description: 'Seeds the sample, the splits and the learners.' },
} as const;

/** Rows that stand in for a job's input. */
export interface Sample {
  readonly schema: string;
  rows(seed: number): Iterable<object>;
}

const DATA_FILE = /\.(csv|tsv|txt|data|json|jsonl|ndjson|parquet|arrow|feather|libsvm|gz|zst)$/i;

/** `shop.orders` is a table, and anything else is a path. */
export function locationOf(input: string): { path: string } | { table: string } {
  return /^\w+\.\w+$/.test(input) && !DATA_FILE.test(input) ? { table: input } : { path: input };
}

/** A node with the rows of `--input`, or else those of a seeded sample. */
export function inputOrSample(
  job: JobBuilder,
  name: string,
  { input, seed }: { readonly input?: string; readonly seed: number },
  sample: Sample,
  options: SourceOptions = {},
): JobNode {
  if (input !== undefined) return job.source(name, { ...locationOf(input), ...options });
  return job.transform(name, {}, (_, ctx) => {
    ctx.logger.info('No --input was given, so the data is synthetic.');
    return ctx.fromRows(sample.rows(seed), { schema: sample.schema });
  });
}
