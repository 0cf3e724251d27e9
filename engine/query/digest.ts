import { Types } from '../../transforms/types.js';
import type { Query } from './operator.js';

/** Analysis counts its columns from 1. */
const DIGEST = 'c0';

/** One row with one text, which depends on every value of the query's rows but not on their order. */
export function digestQuery(query: Query): Query {
  const hash = `hash(${[0, ...query.columns.map(({ id }) => id)]}) >> 1`;
  const aggregates = [{ id: `${DIGEST}0`, fn: 'sum', args: [hash] }];
  const input = { op: 'aggregate' as const, input: query.root, keys: [], aggregates };
  return {
    ...query,
    root: { op: 'extend', input, columns: [{ id: DIGEST, sql: `CAST(${DIGEST}0 AS VARCHAR)` }] },
    columns: [{ id: DIGEST, name: 'digest', type: Types.string }],
  };
}
