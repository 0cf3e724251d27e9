import { call, type Expr, type ExprOf, literal, named } from '../expr.js';
import { exprName } from '../expr-name.js';
import { parseType } from '../type-names.js';
import { Types } from '../types.js';
import { isAggregateName } from './aggregate-names.js';
import { castCall } from './aliases.js';
import { expression, expressions } from './expressions.js';
import { composedGenerator } from './generators.js';
import { constructedInterval } from './intervals.js';
import { keywordForm } from './keyword-forms.js';
import { numberOf } from './literals.js';
import type { Parser } from './parser.js';
import { sortKey } from './sorting.js';
import type { Token } from './tokens.js';
import { windowAfterOver } from './windows.js';

/** `BIGINT(x)` is `CAST(x AS BIGINT)`. */
const CAST_NAMES = 'boolean tinyint smallint int bigint float double decimal date timestamp binary string'.split(' ');

/** For each function that can skip nulls, the defaults of the arguments between its first and that flag. */
const BEFORE_IGNORE_NULLS = new Map<string, readonly Expr[]>([
  ...['first', 'first_value', 'last', 'last_value', 'any_value'].map((name): [string, Expr[]] => [name, []]),
  ['nth_value', [literal(1)]],
  ['lag', [literal(1), literal(null)]],
  ['lead', [literal(1), literal(null)]],
]);

/** A name and its arguments, with all that can follow them: WITHIN GROUP, FILTER, IGNORE NULLS and OVER. */
export function functionCall(parser: Parser): Expr {
  const token = parser.peek();
  const name = parser.name().toLowerCase();
  const fn = parser.userFunction(name);
  if (fn) {
    const args = parser.bracketed(() => (parser.at(')') ? [] : expressions(parser)));
    if (args.length === fn.args.length) return { kind: 'udf', fn, args };
    const problem = `${token.text} takes ${fn.args.length} arguments, but got ${args.length}`;
    throw parser.fail(problem, token, undefined, 'INVALID_ARGUMENT');
  }
  const head = parser.bracketed(() => keywordForm(parser, name) ?? plainCall(parser, token, name));
  if (head.kind !== 'call') return head;
  const input = nullRule(parser, filtered(parser, withinGroup(parser, head)));
  const isWindowed = (parser.peek(1).key === '(' || parser.atName(1)) && parser.accept('OVER');
  return isWindowed ? { kind: 'over', input, window: windowAfterOver(parser) } : input;
}

function plainCall(parser: Parser, token: Token, name: string): Expr {
  const distinct = parser.accept('DISTINCT');
  if (distinct && !isAggregateName(name)) throw parser.fail(`${token.text} does not take DISTINCT`, token);
  if (isAggregateName(name) && parser.atName(1)) parser.accept('ALL');
  const args = parser.at(')') ? [] : expressions(parser);
  if (CAST_NAMES.includes(name)) {
    if (args.length !== 1) throw parser.fail(`${token.text} takes one argument`, token);
    return castCall(args[0], parseType(name));
  }
  if (name.includes('percentile') && args.length > 1) args[1] = asConstantList(args[1]);
  if (name === 'count' && distinct && args[0]?.kind === 'star' && !args[0].of)
    throw parser.refuse('count(DISTINCT *)', 'List the columns.', token);
  return (
    constructedInterval(parser, token, name, args) ??
    composedGenerator(parser, token, name, args) ??
    nullRule(parser, { kind: 'call', name, args, ...(distinct && { distinct }) })
  );
}

/** `array(0.25, 0.75)` as one constant. */
function asConstantList(expr: Expr): Expr {
  const numbers = expr.kind === 'call' && expr.name === 'array' ? expr.args.map(numberOf) : [undefined];
  if (!numbers.every((number) => number !== undefined)) return expr;
  return named(literal(numbers, Types.array(Types.double)), exprName(expr));
}

function withinGroup(parser: Parser, head: ExprOf<'call'>): ExprOf<'call'> {
  const token = parser.peek();
  if (!parser.accept('WITHIN', 'GROUP')) return head;
  const { input, descending } = parser.bracketed(() => {
    parser.expect('ORDER', 'BY');
    return sortKey(parser);
  });
  if (head.name !== 'percentile_cont' || descending) {
    const feature = `${head.name} WITHIN GROUP${descending ? ' with DESC' : ''}`;
    throw parser.refuse(feature, 'Use percentile_cont in ascending order, or percentile_approx.', token);
  }
  return call('percentile', input, ...head.args) as ExprOf<'call'>;
}

function filtered(parser: Parser, head: ExprOf<'call'>): ExprOf<'call'> {
  if (!parser.at('FILTER', '(')) return head;
  const token = parser.next();
  if (!isAggregateName(head.name)) throw parser.fail('FILTER can only follow an aggregate', token);
  return parser.bracketed(() => {
    parser.expect('WHERE');
    return { ...head, filter: expression(parser) };
  });
}

function nullRule(parser: Parser, head: ExprOf<'call'>): ExprOf<'call'> {
  const token = parser.peek();
  if (parser.accept('RESPECT', 'NULLS') || !parser.accept('IGNORE', 'NULLS')) return head;
  const defaults = BEFORE_IGNORE_NULLS.get(head.name);
  if (!defaults || head.args.length === 0) throw parser.fail(`${head.name} does not take IGNORE NULLS`, token);
  const between = defaults.map((otherwise, at) => head.args[at + 1] ?? otherwise);
  return { ...head, args: [head.args[0], ...between, literal(true)] };
}
