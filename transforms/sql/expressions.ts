import { call, type Expr, literal, walk } from '../expr.js';
import { intervalArithmetic, negatedInterval } from './intervals.js';
import { numberLiteral, stringValue } from './literals.js';
import type { Parser } from './parser.js';
import { primary } from './primaries.js';
import { atQuery, subquery } from './queries.js';
import { byPosition, rowIn, rowItems, rowNotIn } from './rows.js';
import { isTooLarge } from './size.js';

/** Binary operators and the functions that they stand for, from the loosest to the tightest. */
const LEVELS: readonly Readonly<Record<string, string>>[] = [
  {
    '=': '=',
    '==': '=',
    '<=>': '<=>',
    '<>': '!=',
    '!=': '!=',
    '<': '<',
    '<=': '<=',
    '!>': '<=',
    '>': '>',
    '>=': '>=',
    '!<': '>=',
  },
  { '|': '|' },
  { '^': '^' },
  { '&': '&' },
  { '+': '+', '-': '-', '||': 'concat' },
  { '*': '*', '/': '/', '%': '%', DIV: 'div' },
];
const PREDICATES = ['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP'] as const;

const not = (condition: Expr): Expr => rowNotIn(condition) ?? call('not', condition);
/** One call for the whole run, so that a thousand ORs do not nest a thousand deep. */
const joined = (name: 'and' | 'or', parts: readonly Expr[]): Expr =>
  parts.length === 1 ? parts[0] : { kind: 'call', name, args: parts };

export function expression(parser: Parser): Expr {
  const run = (key: 'AND' | 'OR', part: () => Expr): Expr => {
    const parts = [part()];
    while (parser.accept(key)) parts.push(part());
    return joined(key === 'AND' ? 'and' : 'or', parts);
  };
  const token = parser.peek();
  const expr = parser.nested(() => run('OR', () => run('AND', () => negation(parser))));
  if (!isTooLarge(expr)) return expr;
  throw parser.fail(
    'This expression is too large',
    token,
    'Compute its parts in a subquery, or join to a frame of values.',
  );
}

/** What follows WHERE or HAVING. */
export function rowCondition(parser: Parser, clause: string): Expr | undefined {
  const token = parser.peek();
  if (!parser.accept(clause)) return undefined;
  const condition = expression(parser);
  if (![...walk(condition)].some(({ kind }) => kind === 'over')) return condition;
  throw parser.fail(`${clause} cannot use a window function`, token, 'Select it in a subquery, and filter that.');
}

export const expressions = (parser: Parser): Expr[] => parser.list(() => expression(parser));

function negation(parser: Parser): Expr {
  if (parser.acceptOneOf('NOT', '!')) return not(parser.nested(() => negation(parser)));
  const value = valueExpression(parser);
  if (parser.accept('IS')) return isTest(parser, value);
  const isNegated = PREDICATES.some((key) => parser.at('NOT', key)) && parser.accept('NOT');
  const key = parser.acceptOneOf(...PREDICATES);
  if (!key) return value;
  if (key === 'LIKE' || key === 'ILIKE') return likeTest(parser, key.toLowerCase(), value, isNegated);
  const test =
    key === 'BETWEEN'
      ? betweenTest(parser, value)
      : key === 'IN'
        ? inTest(parser, value)
        : call('rlike', value, valueExpression(parser));
  return isNegated ? not(test) : test;
}

function isTest(parser: Parser, value: Expr): Expr {
  const isNegated = parser.accept('NOT');
  if (parser.acceptOneOf('NULL', 'UNKNOWN')) return call(isNegated ? 'isnotnull' : 'isnull', value);
  if (parser.accept('DISTINCT', 'FROM')) {
    const same = call('<=>', value, valueExpression(parser));
    return isNegated ? same : not(same);
  }
  const truth = parser.acceptOneOf('TRUE', 'FALSE');
  if (!truth) throw parser.expected('NULL, TRUE, FALSE or DISTINCT FROM');
  const test = call('<=>', value, literal(truth === 'TRUE'));
  return isNegated ? not(test) : test;
}

function betweenTest(parser: Parser, value: Expr): Expr {
  const low = valueExpression(parser);
  parser.expect('AND');
  return call('and', call('>=', value, low), call('<=', value, valueExpression(parser)));
}

function likeTest(parser: Parser, name: string, value: Expr, isNegated: boolean): Expr {
  const test = (...args: Expr[]): Expr => (isNegated ? not(call(name, value, ...args)) : call(name, value, ...args));
  const quantifier = parser.peek(1).key === '(' && parser.acceptOneOf('ANY', 'SOME', 'ALL');
  if (quantifier) {
    const tests = parser.bracketed(() => expressions(parser)).map((pattern) => test(pattern));
    return joined(quantifier === 'ALL' ? 'and' : 'or', tests);
  }
  const pattern = valueExpression(parser);
  return parser.accept('ESCAPE') ? test(pattern, literal(stringValue(parser))) : test(pattern);
}

function inTest(parser: Parser, value: Expr): Expr {
  const token = parser.peek();
  const row = rowItems(value);
  if (parser.at('(') && atQuery(parser, 1)) {
    const test = subquery(parser, 'in', [value]);
    return row ? rowIn(row, test.plan) : test;
  }
  const candidates = parser.bracketed(() => expressions(parser));
  if (!row) return { kind: 'call', name: 'in', args: [value, ...candidates] };
  // Spark compares rows as structs, in which a null equals a null.
  const matches = candidates.map((candidate) => {
    const items = rowItems(candidate);
    if (items?.length !== row.length) throw parser.fail(`Each row after IN needs ${row.length} values`, token);
    const equalities = items.map((item, at) => call('<=>', row[at], item));
    return joined('and', equalities);
  });
  return joined('or', matches);
}

/** Arithmetic and comparisons: an expression without AND, OR, NOT, IS, IN and their like. */
export function valueExpression(parser: Parser, level = 0): Expr {
  if (level === LEVELS.length) return signed(parser);
  let left = valueExpression(parser, level + 1);
  for (let name = LEVELS[level][parser.peek().key]; name; name = LEVELS[level][parser.peek().key]) {
    parser.next();
    const right = valueExpression(parser, level + 1);
    left = intervalArithmetic(parser, name, left, right) ?? call(name, ...byPosition(left, right));
  }
  return left;
}

function signed(parser: Parser): Expr {
  const sign = parser.acceptOneOf('-', '+', '~');
  if (!sign) return primary(parser);
  if (sign === '-' && parser.peek().kind === 'number' && parser.peek(1).key !== '::') return numberLiteral(parser, '-');
  const value = parser.nested(() => signed(parser));
  if (sign === '~') return call('~', value);
  if (sign === '-') return negatedInterval(parser, value) ?? call('negative', value);
  return parser.looseIntervals.has(value) ? value : call('positive', value);
}
