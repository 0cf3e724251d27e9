import { Column, columnExpr, valueExpr } from '../column.js';
import { invalidArgument } from '../errors.js';
import { allOf, call, type Expr, literal } from '../expr.js';
import { isRecord } from '../infer-type.js';
import { filter, type Plan } from '../plan.js';
import { oneOf } from '../suggest.js';
import type { Value } from '../values.js';

const OPERATORS = ['=', '!=', '<', '<=', '>', '>='] as const;

/** Tests that must all hold, by column: `{ qty: { '>=': 1, '<': 9 } }`. */
export type Comparisons = Readonly<Record<string, { readonly [operator in (typeof OPERATORS)[number]]?: Value }>>;

/** The rows that match, and the rest. A row for which the test is null is among the rest, so none is lost. */
export function splitRows(input: Plan, test: Comparisons | Column): [Plan, Plan] {
  const condition = test instanceof Column ? test.expr : allOf(comparisonsOf(test));
  return [filter(input, condition), filter(input, call('not', call('coalesce', condition, literal(false))))];
}

function comparisonsOf(comparisons: Comparisons): Expr[] {
  const all = isRecord(comparisons) ? Object.values(comparisons) : [];
  if (all.length === 0 || !all.every((tests) => isRecord(tests) && Object.keys(tests).length > 0))
    throw invalidArgument('splitRows needs a test', "Pass a condition, or comparisons such as { qty: { '=': 2 } }.");
  return Object.entries(comparisons).flatMap(([name, tests]) =>
    Object.entries(tests).map(([operator, value]) =>
      call(oneOf('A comparison', operator, OPERATORS), columnExpr(name), valueExpr(value)),
    ),
  );
}
