import { allOf, call, type Expr, literal } from '../expr.js';
import { filter } from '../plan.js';
import { unaliased } from './aliases.js';
import { numberedNames, structOf } from './generators.js';
import { renamed } from './tables.js';

const rows = new WeakMap<Expr, readonly Expr[]>();

/** `(a, b)`: a struct, whose values IN, VALUES and GROUP BY take one by one. */
export function rowOf(args: readonly Expr[]): Expr {
  const row: Expr = { kind: 'call', name: 'struct', args };
  rows.set(row, args.map(unaliased));
  return row;
}

/** The values of an expression that was written `(a, b)`. */
export const rowItems = (expr: Expr): readonly Expr[] | undefined => rows.get(expr);

/** The operands of a comparison. Two rows lose their names, by which the engine would match their values. */
export function byPosition(left: Expr, right: Expr): Expr[] {
  const sides = [rowItems(left), rowItems(right)];
  if (!sides.every((items) => items !== undefined)) return [left, right];
  return sides.map((items) => structOf(numberedNames('col', items.length, 1), items));
}

/**
 * The opposite of `test`, if that is `(a, b) IN (SELECT …)`. DuckDB's own would leave out a row that holds a null even
 * when its other values rule out every match.
 */
export function rowNotIn(test: Expr): Expr | undefined {
  if (test.kind !== 'subquery' || test.args.length < 2) return undefined;
  const names = numberedNames('\0in', test.args.length, 0);
  const mayMatch = test.args.map((value, at) =>
    call('coalesce', call('=', value, { kind: 'path', parts: [names[at]] }), literal(true)),
  );
  const candidates = filter({ kind: 'alias', input: renamed(test.plan, 'IN', names), name: '' }, allOf(mayMatch));
  return call('not', { kind: 'subquery', form: 'exists', plan: candidates, args: [] });
}
