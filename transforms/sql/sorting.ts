import { invalidArgument } from '../errors.js';
import { type Expr, position, type SortKey } from '../expr.js';
import { type Plan, rewrite } from '../plan.js';
import { expression } from './expressions.js';
import type { Parser } from './parser.js';

export function sortKey(parser: Parser): SortKey {
  const input = expression(parser);
  const descending = parser.acceptOneOf('ASC', 'DESC') === 'DESC';
  const nullsFirst = parser.accept('NULLS', 'FIRST') || (!parser.accept('NULLS', 'LAST') && !descending);
  return { input, descending, nullsFirst };
}

export const sortKeys = (parser: Parser): SortKey[] => parser.list(() => sortKey(parser));

/** The place in the SELECT list, from 1, that a bare number in ORDER BY or GROUP BY stands for. */
export const ordinalOf = (expr: Expr): number | undefined =>
  expr.kind === 'literal' && expr.type.kind === 'int' ? Number(expr.value) : undefined;

export function checkOrdinal(clause: string, ordinal: number, count: number): void {
  if (ordinal >= 1 && ordinal <= count) return;
  throw invalidArgument(
    `${clause} ${ordinal} is not in the SELECT list`,
    `Give a place from 1 to ${count}, or a name.`,
  );
}

/** Whether the clause is the one word ALL, which means every column unless one has that name. */
export const isAll = (exprs: readonly Expr[]): boolean =>
  exprs.length === 1 && exprs[0].kind === 'path' && exprs[0].parts.join('.').toUpperCase() === 'ALL';

/** `input`, sorted. Its last `helperCount` columns are only there to be sorted by. */
export function sorted(input: Plan, keys: readonly SortKey[], helperCount = 0): Plan {
  if (keys.length === 0) return input;
  const mayBeAll = isAll(keys.map((key) => key.input));
  if (!mayBeAll && keys.every((key) => ordinalOf(key.input) === undefined)) return { kind: 'sort', input, keys };
  return rewrite('ORDER BY', input, mayBeAll ? 'used' : 'ignored', (fields) => {
    if (mayBeAll && !fields.some(({ name }) => name.toUpperCase() === 'ALL'))
      return { kind: 'sort', input, keys: fields.map((_, at) => ({ ...keys[0], input: position(at) })) };
    const placed = keys.map((key) => {
      const ordinal = ordinalOf(key.input);
      if (ordinal === undefined) return key;
      checkOrdinal('ORDER BY', ordinal, fields.length - helperCount);
      return { ...key, input: position(ordinal - 1) };
    });
    return { kind: 'sort', input, keys: placed };
  });
}
