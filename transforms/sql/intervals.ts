import { call, cast, type Expr, type ExprOf, literal } from '../expr.js';
import { Types } from '../types.js';
import { narrowLong } from '../values.js';
import { stringValue, wholeNumberOf } from './literals.js';
import type { Parser } from './parser.js';
import type { Token } from './tokens.js';

// There is no interval type. An interval is three amounts (months, days and microseconds), which arithmetic carries
// along until they are added to a time.

const [MONTHS, DAYS, MICROS] = [0, 1, 2];
const MICROS_PER_DAY = 86_400_000_000n;
const UNITS = new Map<string, readonly [amount: number, size: bigint]>([
  ['YEAR', [MONTHS, 12n]],
  ['MONTH', [MONTHS, 1n]],
  ['WEEK', [DAYS, 7n]],
  ['DAY', [DAYS, 1n]],
  ['HOUR', [MICROS, 3_600_000_000n]],
  ['MINUTE', [MICROS, 60_000_000n]],
  ['SECOND', [MICROS, 1_000_000n]],
  ['MILLISECOND', [MICROS, 1000n]],
  ['MICROSECOND', [MICROS, 1n]],
]);
/** The units that `INTERVAL '1 02:30' DAY TO MINUTE` can span. */
const SPANS = [
  ['YEAR', 'MONTH'],
  ['DAY', 'HOUR', 'MINUTE', 'SECOND'],
];
const CONSTRUCTORS = new Map([
  ['make_interval', ['YEAR', 'MONTH', 'WEEK', 'DAY', 'HOUR', 'MINUTE', 'SECOND']],
  ['make_ym_interval', SPANS[0]],
  ['make_dt_interval', SPANS[1]],
]);

type Term = readonly [quantity: string, unit: string];

const unitOf = (word: string): string => word.toUpperCase().replace(/S$/, '');
const long = (value: bigint): Expr => literal(narrowLong(value), Types.long);
const isZero = (amount: Expr): boolean => wholeNumberOf(amount) === 0;
const sum = (a: Expr, b: Expr): Expr => (isZero(a) ? b : isZero(b) ? a : call('+', a, b));
const times = (amount: Expr, factor: Expr): Expr => (isZero(amount) ? amount : call('*', amount, factor));
const negated = (amounts: readonly Expr[]): Expr[] => amounts.map((amount) => times(amount, literal(-1)));

/** The engine keeps a date a date if the microseconds are the constant 0. With this in its place, it does not. */
const NO_TIME = call('positive', long(0n));

/** As in Spark, days become a length of time, which can be cut finer and which turns a date into a timestamp. */
function scaled([months, days, micros]: readonly Expr[], factor: Expr): Expr[] {
  const amounts = [months, long(0n), sum(times(days, long(MICROS_PER_DAY)), micros)];
  return amounts.map((amount) => (isZero(amount) ? amount : call('round', times(amount, factor))));
}

function interval(parser: Parser, token: Token, amounts: readonly Expr[]): Expr {
  const expr = call('interval', ...amounts);
  parser.looseIntervals.set(expr, token);
  return expr;
}

/** The amounts of `expr`, if it is an interval. The caller now answers for it. */
function takeInterval(parser: Parser, expr: Expr): readonly Expr[] | undefined {
  return parser.looseIntervals.delete(expr) ? (expr as ExprOf<'call'>).args : undefined;
}

/** The months, days and microseconds of `expr`, if it is an interval as it stands. */
export function takeConstantInterval(parser: Parser, expr: Expr): number[] | undefined {
  const amounts = takeInterval(parser, expr)?.map((amount) => (amount === NO_TIME ? 0 : wholeNumberOf(amount)));
  return amounts?.every((amount) => amount !== undefined) ? amounts : undefined;
}

export function negatedInterval(parser: Parser, expr: Expr): Expr | undefined {
  const token = parser.looseIntervals.get(expr);
  return token && interval(parser, token, negated(takeInterval(parser, expr) as Expr[]));
}

/** Whether a quantity and a unit come `ahead` tokens from here. */
function atTerm(parser: Parser, ahead: number): boolean {
  const at = ['-', '+'].includes(parser.peek(ahead).key) ? ahead + 1 : ahead;
  return ['number', 'string'].includes(parser.peek(at).kind) && UNITS.has(unitOf(parser.peek(at + 1).key));
}

/** A column can be called `interval` too. */
export const atInterval = (parser: Parser): boolean =>
  parser.at('INTERVAL') && (atTerm(parser, 1) || ['number', 'string'].includes(parser.peek(1).kind));

/** `INTERVAL 1 DAY 2 HOURS`, `INTERVAL '1 day'` or `INTERVAL '1-6' YEAR TO MONTH`. */
export function intervalLiteral(parser: Parser): Expr {
  const token = parser.next();
  const amounts = [0n, 0n, 0n];
  const terms = atTerm(parser, 0) ? typedTerms(parser) : termsIn(parser.next().text.slice(1, -1));
  for (const [quantity, unit] of terms) {
    const [, sign, whole, fraction = ''] = /^([+-]?)(\d+)(?:\.(\d{1,9}))?$/.exec(quantity) ?? [];
    const [amount, size] = UNITS.get(unit) ?? [];
    if (!whole || amount === undefined || !size || (fraction && unit !== 'SECOND')) {
      const advice = "Write INTERVAL 3 DAYS, INTERVAL '1 hour 30 minutes' or INTERVAL '1-6' YEAR TO MONTH.";
      throw parser.fail('This is not an interval', token, advice);
    }
    const value = BigInt(whole) * size + BigInt(fraction.padEnd(6, '0').slice(0, 6));
    amounts[amount] += sign === '-' ? -value : value;
  }
  if (amounts.some((amount) => BigInt.asIntN(64, amount) !== amount))
    throw parser.fail('This interval is too long', token);
  const [months, days, micros] = amounts.map(long);
  const hasTime = terms.some(([, unit]) => UNITS.get(unit)?.[0] === MICROS);
  return interval(parser, token, [months, days, hasTime && isZero(micros) ? NO_TIME : micros]);
}

function typedTerms(parser: Parser): Term[] {
  const terms: Term[] = [];
  while (atTerm(parser, 0)) {
    const isNegated = parser.acceptOneOf('-', '+') === '-';
    const text = parser.peek().kind === 'string' ? stringValue(parser).trim() : parser.next().text;
    const sign = isNegated !== text.startsWith('-') ? '-' : '';
    const [quantity, unit] = [text.replace(/^[+-]/, ''), unitOf(parser.next().key)];
    const parts: Term[] = parser.accept('TO') ? spanTerms(quantity, unit, parser.next().key) : [[quantity, unit]];
    terms.push(...parts.map(([part, partUnit]): Term => [sign + part, partUnit]));
  }
  return terms;
}

function spanTerms(text: string, from: string, to: string): Term[] {
  const span = SPANS.find((units) => units.includes(from)) ?? [];
  const units = span.slice(span.indexOf(from), span.indexOf(to) + 1);
  const quantities = text.split(/[ :-]/);
  return quantities.map((quantity, at) => [quantity, quantities.length === units.length ? units[at] : '']);
}

function termsIn(text: string): Term[] {
  const words = text
    .replace(/^\s*interval\b/i, '')
    .trim()
    .split(/\s+/);
  return words.flatMap((word, at): Term[] => (at % 2 === 0 ? [[word, unitOf(words[at + 1] ?? '')]] : []));
}

/** The interval that `make_interval` or one of its kin makes, if `name` is one. */
export function constructedInterval(parser: Parser, token: Token, name: string, args: Expr[]): Expr | undefined {
  const units = CONSTRUCTORS.get(name);
  if (!units) return undefined;
  if (args.length > units.length) throw parser.fail(`${name} takes at most ${units.length} arguments`, token);
  const amounts = [long(0n), long(0n), name === 'make_dt_interval' ? NO_TIME : long(0n)];
  for (const [at, arg] of args.entries()) {
    const [amount, size] = UNITS.get(units[at]) as [number, bigint];
    const quantity = units[at] === 'SECOND' ? arg : cast(arg, Types.int);
    if (!isZero(arg)) amounts[amount] = sum(amounts[amount], call('*', quantity, long(size)));
  }
  return interval(parser, token, amounts);
}

/** `left operator right`, if either is an interval and that has a meaning. */
export function intervalArithmetic(parser: Parser, operator: string, left: Expr, right: Expr): Expr | undefined {
  const [leftToken, rightToken] = [left, right].map((side) => parser.looseIntervals.get(side));
  const token = leftToken ?? rightToken;
  const isKnown =
    operator === '+' || (operator === '-' && rightToken) || (operator === '*' && !leftToken !== !rightToken);
  if (!token || !isKnown) return undefined;
  const [first, given] = [takeInterval(parser, left), takeInterval(parser, right)];
  const second = given && operator === '-' ? negated(given) : given;
  if (first && second) {
    const sums = first.map((amount, at) => sum(amount, second[at]));
    return interval(parser, token, sums);
  }
  const [amounts, other] = first ? [first, right] : [second as Expr[], left];
  return operator === '*' ? interval(parser, token, scaled(amounts, other)) : call('add_interval', other, ...amounts);
}
