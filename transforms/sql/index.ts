import { invalidArgument } from '../errors.js';
import type { Expr } from '../expr.js';
import type { Plan } from '../plan.js';
import { selectItem } from './aliases.js';
import { expression } from './expressions.js';
import { type Bindings, Parser } from './parser.js';
import { statement } from './queries.js';

/** The plan of a query in Spark SQL. */
export function parseQuery(text: string, bindings: Bindings): Plan {
  return new Parser(text, bindings).whole(statement);
}

/** One item of a SELECT list, such as `qty * price AS total`. `owner` is the call that was given it. */
export function parseSelectItem(owner: string, text: string): Expr {
  if (typeof text !== 'string') throw invalidArgument(`${owner} takes SQL as text`, `Write ${owner}('qty * 2 AS n').`);
  return new Parser(text, {}).whole(selectItem);
}

/** A condition, as it would follow WHERE. */
export function parseCondition(text: string): Expr {
  return new Parser(text, {}).whole(expression);
}
