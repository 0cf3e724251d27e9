import { withName } from '../column-path.js';
import { call, type Expr } from '../expr.js';
import type { JoinType, Plan } from '../plan.js';
import { atAlias } from './aliases.js';
import { expression } from './expressions.js';
import type { Parser } from './parser.js';
import { pivoted, unpivoted } from './pivots.js';
import { filteredPlan } from './push-down.js';
import { atQuery } from './queries.js';
import { aliased, generatorCall, table } from './tables.js';

/** A FROM clause, kept as a tree until WHERE has been read, so that each condition can go to its own table. */
export type From = Table | Join | Extended;

export interface Table {
  readonly plan: Plan;
  /** What its columns can be qualified by. */
  readonly name?: string;
}

export interface Join {
  readonly left: From;
  readonly right: From;
  readonly how: JoinType;
  readonly condition?: Expr;
  readonly using?: readonly string[];
}

/** Rows with a generator's columns added. */
export interface Extended {
  readonly base: From;
  readonly generated: Expr;
}

export function fromClause(parser: Parser): From {
  let from = joins(parser, joinSide(parser));
  for (;;) {
    if (parser.accept('LATERAL', 'VIEW')) from = lateralView(parser, from);
    else if (parser.accept(',')) from = joins(parser, joined(parser, from, 'cross'));
    else return from;
  }
}

function joinSide(parser: Parser): From {
  if (!parser.at('(') || atQuery(parser, 1)) return table(parser);
  const inner = parser.bracketed(() => joins(parser, joinSide(parser)));
  return parser.at('AS') || atAlias(parser) ? aliased(parser, filteredPlan(inner)) : inner;
}

function joins(parser: Parser, first: From): From {
  for (let from = first; ; ) {
    if (parser.at('PIVOT') || parser.at('UNPIVOT')) {
      from = aliased(parser, (parser.next().key === 'PIVOT' ? pivoted : unpivoted)(parser, filteredPlan(from)));
      continue;
    }
    const isNatural = parser.accept('NATURAL');
    const how = joinType(parser);
    if (how)
      from = isNatural ? naturalJoin(from, joinSide(parser), how) : withCriteria(parser, joined(parser, from, how));
    else if (isNatural) throw parser.expected('JOIN');
    else return from;
  }
}

function joinType(parser: Parser): JoinType | undefined {
  if (parser.accept('JOIN')) return 'inner';
  let word = parser.acceptOneOf('INNER', 'CROSS', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI');
  if (!word) return undefined;
  if (word === 'LEFT') word = parser.acceptOneOf('SEMI', 'ANTI') ?? word;
  if (['LEFT', 'RIGHT', 'FULL'].includes(word)) parser.accept('OUTER');
  parser.expect('JOIN');
  return word.toLowerCase() as JoinType;
}

function joined(parser: Parser, left: From, how: JoinType): Join | Extended {
  const token = parser.peek();
  if (!parser.accept('LATERAL')) return { left, right: joinSide(parser), how };
  if (parser.at('(') || (how !== 'cross' && how !== 'inner')) {
    const feature = parser.at('(') ? 'A LATERAL subquery' : `${how.toUpperCase()} JOIN LATERAL`;
    throw parser.refuse(feature, 'Use a join, a subquery in the SELECT list, or LATERAL VIEW OUTER.', token);
  }
  const input = generatorCall(parser);
  const qualifier = parser.accept('AS') || atAlias(parser) ? qualifierName(parser) : undefined;
  return { base: left, generated: { kind: 'alias', input, qualifier, names: parser.at('(') ? parser.names() : [] } };
}

function withCriteria(parser: Parser, join: Join | Extended): From {
  if ('base' in join) return parser.accept('ON') ? { plan: filteredPlan(join, expression(parser)) } : join;
  const how = join.how === 'cross' ? 'inner' : join.how;
  if (parser.accept('ON')) return { ...join, how, condition: expression(parser) };
  return parser.accept('USING') ? { ...join, how, using: parser.names() } : join;
}

function naturalJoin(leftSide: From, rightSide: From, how: JoinType): Table {
  const [left, right] = [filteredPlan(leftSide), filteredPlan(rightSide)];
  return {
    plan: {
      kind: 'rewrite',
      label: 'NATURAL JOIN',
      inputs: [left, right],
      otherColumns: 'used',
      build: (ours, theirs) => {
        const using = ours.map(({ name }) => name).filter((name) => withName(theirs, name).length > 0);
        return { kind: 'join', left, right, how, using };
      },
    },
  };
}

function lateralView(parser: Parser, base: From): Extended {
  const isOuter = parser.accept('OUTER');
  const { name, args } = generatorCall(parser);
  const input = call(isOuter && !name.endsWith('_outer') ? `${name}_outer` : name, ...args);
  const qualifier = parser.at('AS') ? undefined : qualifierName(parser);
  const names = parser.accept('AS') || atAlias(parser) ? parser.list(() => parser.name("a column's name")) : [];
  return { base, generated: { kind: 'alias', input, names, qualifier } };
}

function qualifierName(parser: Parser): string {
  const name = parser.name('an alias');
  parser.qualifiers.add(name.toLowerCase());
  return name;
}
