import { cast, type Expr, named } from '../expr.js';
import { exprName } from '../expr-name.js';
import type { DataType } from '../types.js';
import { expression } from './expressions.js';
import type { Parser } from './parser.js';

/** Words that go on with the query, and so are an alias only after AS or in backticks. */
const NOT_ALIASES = new Set(
  `SELECT FROM WHERE GROUP HAVING WINDOW QUALIFY ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET UNION INTERSECT EXCEPT MINUS
   JOIN INNER LEFT RIGHT FULL OUTER CROSS SEMI ANTI NATURAL ON USING LATERAL PIVOT UNPIVOT TABLESAMPLE FOR AS
   WHEN THEN ELSE NOT`.split(/\s+/),
);

export const atAlias = (parser: Parser): boolean => parser.atName() && !NOT_ALIASES.has(parser.peek().key);

/** `AS name`, or a bare name. */
export function optionalAlias(parser: Parser): string | undefined {
  return parser.accept('AS') || atAlias(parser) ? parser.name('an alias') : undefined;
}

const castOperands = new WeakMap<Expr, Expr>();

/** `BIGINT(x)`: a cast which, unlike CAST, leaves a result's name as it was. */
export function castCall(operand: Expr, type: DataType): Expr {
  const converted = cast(operand, type);
  castOperands.set(converted, operand);
  return converted;
}

/** An expression, perhaps with a name, or with several for a generator: `posexplode(a) AS (at, item)`. */
export function selectItem(parser: Parser): Expr {
  const input = expression(parser);
  const token = parser.peek();
  const names = parser.at('AS', '(') && parser.accept('AS') ? parser.names() : [optionalAlias(parser) ?? []].flat();
  const operand = castOperands.get(input);
  if (names.length === 0) return operand && operand.kind !== 'path' ? named(input, exprName(operand)) : input;
  if (input.kind === 'star') throw parser.fail('A * cannot have an alias', token);
  return { kind: 'alias', input, names };
}

export const unaliased = (expr: Expr): Expr => (expr.kind === 'alias' ? unaliased(expr.input) : expr);
