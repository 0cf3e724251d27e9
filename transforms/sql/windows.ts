import { quoted } from '../errors.js';
import type { FrameBound, WindowDefinition } from '../expr.js';
import type { Cursor } from './cursor.js';
import { expressions, valueExpression } from './expressions.js';
import { takeConstantInterval } from './intervals.js';
import { numberOf } from './literals.js';
import type { Parser } from './parser.js';
import { sortKeys } from './sorting.js';
import type { Token } from './tokens.js';

/** The WINDOW clause of one SELECT. It comes after its uses, so each use gets an object that is filled in later. */
export class NamedWindows {
  private readonly definitions = new Map<string, WindowDefinition>();
  private readonly missing = new Map<string, Token>();

  constructor(private readonly cursor: Cursor) {}

  /** The window whose name comes next. */
  use(): WindowDefinition {
    const token = this.cursor.peek();
    const name = this.cursor.name("a window's name").toLowerCase();
    if (!this.definitions.has(name)) {
      this.definitions.set(name, { partitionBy: [], orderBy: [] });
      this.missing.set(name, token);
    }
    return this.definitions.get(name) as WindowDefinition;
  }

  define(name: string, token: Token, definition: WindowDefinition): void {
    const key = name.toLowerCase();
    if (this.definitions.has(key) && !this.missing.delete(key))
      throw this.cursor.fail(`The window ${quoted(name)} is defined twice`, token);
    this.definitions.set(key, Object.assign(this.definitions.get(key) ?? {}, definition));
  }

  isDefined(name: string): boolean {
    return this.definitions.has(name.toLowerCase()) && !this.missing.has(name.toLowerCase());
  }

  check(): void {
    for (const token of this.missing.values()) {
      const advice = `Add WINDOW ${token.text} AS (PARTITION BY … ORDER BY …).`;
      throw this.cursor.fail(`There is no window ${quoted(token.text)}`, token, advice);
    }
  }
}

/** `WINDOW w AS (…), …`, if it comes next. */
export function windowClause(parser: Parser): void {
  if (!parser.accept('WINDOW')) return;
  parser.list(() => {
    const token = parser.peek();
    const name = parser.name("a window's name");
    parser.expect('AS');
    const other = parser.peek(parser.at('(') ? 1 : 0);
    if (atWindowName(parser) && !parser.windows.isDefined(other.text.replaceAll('`', '')))
      throw parser.fail(`Define the window ${quoted(other.text)} before ${quoted(name)}`, other);
    parser.windows.define(name, token, windowAfterOver(parser));
  });
}

const atWindowName = (parser: Parser): boolean => !parser.at('(') || (parser.atName(1) && parser.peek(2).key === ')');

export function windowAfterOver(parser: Parser): WindowDefinition {
  if (atWindowName(parser)) return parser.at('(') ? parser.bracketed(() => parser.windows.use()) : parser.windows.use();
  return parser.bracketed(() => {
    const isPartitioned = ['PARTITION', 'DISTRIBUTE', 'CLUSTER'].some((key) => parser.accept(key, 'BY'));
    const partitionBy = isPartitioned ? expressions(parser) : [];
    const orderBy = parser.accept('ORDER', 'BY') || parser.accept('SORT', 'BY') ? sortKeys(parser) : [];
    return { partitionBy, orderBy, frame: frame(parser) };
  });
}

function frame(parser: Parser): WindowDefinition['frame'] {
  const token = parser.peek();
  if (!parser.acceptOneOf('ROWS', 'RANGE')) return undefined;
  const unit = token.key === 'ROWS' ? 'rows' : 'range';
  const hasEnd = parser.accept('BETWEEN');
  const start = bound(parser, unit);
  if (hasEnd) parser.expect('AND');
  const end = hasEnd ? bound(parser, unit) : 0;
  const isBackwards = typeof start === 'number' && typeof end === 'number' && start > end;
  if (isBackwards || start === Infinity || end === -Infinity)
    throw parser.fail('This frame ends before it starts', token);
  return { unit, start, end };
}

function bound(parser: Parser, unit: 'rows' | 'range'): FrameBound {
  if (parser.accept('CURRENT', 'ROW')) return 0;
  const token = parser.peek();
  const offset = parser.accept('UNBOUNDED') ? undefined : valueExpression(parser);
  const side = parser.acceptOneOf('PRECEDING', 'FOLLOWING');
  if (!side) throw parser.expected('PRECEDING or FOLLOWING');
  const sign = side === 'PRECEDING' ? -1 : 1;
  if (!offset) return sign * Infinity;
  const [months, days, micros] = (unit === 'range' && takeConstantInterval(parser, offset)) || [];
  if (months !== undefined && Math.min(months, days, micros) >= 0) return { months, days, micros, preceding: sign < 0 };
  const size = numberOf(offset);
  if (size !== undefined) return sign * size;
  throw parser.refuse('A computed offset in a window frame', 'Write a number, or after RANGE an INTERVAL.', token);
}
