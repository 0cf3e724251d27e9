import { allOf, call, type Expr, literal } from '../expr.js';
import { filter, type Plan } from '../plan.js';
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

const opposites = new WeakMap<Expr, Expr>();

/**
 * `(a, b) IN (SELECT …)`, as EXISTS. DuckDB's own cannot be correlated, and its NOT IN leaves out a row that holds a
 * null even when the other values rule out every match.
 */
export function rowIn(row: readonly Expr[], candidates: Plan): Expr {
  const names = numberedNames('\0in', row.length, 0);
  const input: Plan = { kind: 'alias', input: renamed(candidates, 'IN', names), name: '' };
  const exists = (tests: Expr[]): Expr => ({
    kind: 'subquery',
    form: 'exists',
    plan: filter(input, allOf(tests)),
    args: [],
  });
  const matches = row.map((value, at) => call('=', value, { kind: 'path', parts: [names[at]] }));
  const test = exists(matches);
  opposites.set(test, call('not', exists(matches.map((match) => call('coalesce', match, literal(true))))));
  return test;
}

/** The opposite of `test`, if `rowIn` made it. A candidate that might match, but for a null, passes neither. */
export const rowNotIn = (test: Expr): Expr | undefined => opposites.get(test);
