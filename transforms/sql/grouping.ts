import type { Expr } from '../expr.js';
import { expression } from './expressions.js';
import type { Parser } from './parser.js';
import { rowItems } from './rows.js';

/** Spark's limit too. */
const MAX_SETS = 4096;

/** `sets` lists indexes into `keys`, and is left out for a plain GROUP BY. */
export interface GroupBy {
  readonly keys: readonly Expr[];
  readonly sets?: readonly (readonly number[])[];
}

type Sets = readonly (readonly Expr[])[];

export function groupByClause(parser: Parser): GroupBy | undefined {
  if (!parser.accept('GROUP', 'BY')) return undefined;
  let isPlain = true;
  const elements = parser.list((): Sets => {
    const sets = setsForm(parser);
    isPlain &&= !sets;
    return sets ?? [keyGroup(parser)];
  });
  const listed = elements.flat(2);
  const each = listed.map((key) => [key]);
  const suffix = !isPlain
    ? undefined
    : parser.accept('WITH', 'ROLLUP')
      ? rollup(each)
      : parser.accept('WITH', 'CUBE')
        ? cube(parser, each)
        : parser.at('GROUPING', 'SETS') && setsForm(parser);
  if (isPlain && !suffix) return { keys: listed };
  const sets = suffix || product(parser, elements);
  const keys = [...new Set([...listed, ...sets.flat()])];
  return { keys, sets: sets.map((set) => set.map((key) => keys.indexOf(key))) };
}

/** ROLLUP (…), CUBE (…) or GROUPING SETS (…), if one comes next. */
function setsForm(parser: Parser): Sets | undefined {
  if (parser.accept('GROUPING', 'SETS'))
    return parser.bracketed(() => parser.list(() => setsForm(parser) ?? [keyGroup(parser)])).flat();
  const form = parser.peek(1).key === '(' && parser.acceptOneOf('ROLLUP', 'CUBE');
  if (!form) return undefined;
  const groups = parser.bracketed(() => parser.list(() => keyGroup(parser)));
  return form === 'ROLLUP' ? rollup(groups) : cube(parser, groups);
}

/** `a`, `(a, b)` or `()`. */
function keyGroup(parser: Parser): readonly Expr[] {
  if (parser.accept('(', ')')) return [];
  const key = expression(parser);
  return rowItems(key) ?? [key];
}

const rollup = (groups: Sets): Sets => [groups.flat(), ...groups.map((_, count) => groups.slice(0, count).flat())];

const cube = (parser: Parser, groups: Sets): Sets =>
  product(
    parser,
    groups.map((group) => [group, []]),
  );

/** Every way to take one set from each. */
function product(parser: Parser, choices: readonly Sets[]): Sets {
  if (choices.reduce((count, sets) => count * sets.length, 1) > MAX_SETS)
    throw parser.fail(`This makes more than ${MAX_SETS} grouping sets`);
  return choices.reduce<Sets>((sofar, sets) => sofar.flatMap((start) => sets.map((set) => [...start, ...set])), [[]]);
}
