import { splitPath } from './column-path.js';
import type { Expr, ExprOf, FrameBound, WindowDefinition } from './expr.js';
import { typeName } from './type-names.js';
import { type DataType, isFloating, isTemporal } from './types.js';
import { plainText } from './value-text.js';

const OPERATORS = new Set([
  '+',
  '-',
  '*',
  '/',
  '%',
  '=',
  '<',
  '<=',
  '>',
  '>=',
  '<=>',
  'and',
  'or',
  'div',
  '&',
  '|',
  '^',
]);
const SQL_TYPE_NAMES: Readonly<Record<string, string>> = { byte: 'TINYINT', short: 'SMALLINT', long: 'BIGINT' };
const CALL_NAMES = new Map<string, (args: readonly string[]) => string>([
  ['!=', (args) => `(NOT (${args.join(' = ')}))`],
  ['not', ([value]) => `(NOT ${value})`],
  ['negative', ([value]) => `(- ${value})`],
  ['positive', ([value]) => `(+ ${value})`],
  ['~', ([value]) => `~${value}`],
  ['isnull', ([value]) => `(${value} IS NULL)`],
  ['isnotnull', ([value]) => `(${value} IS NOT NULL)`],
  ['in', ([value, ...candidates]) => `(${value} IN (${candidates.join(', ')}))`],
  ['like', ([text, pattern]) => `${text} LIKE ${pattern}`],
  ['rlike', (args) => `RLIKE(${args.join(', ')})`],
  ['if', (args) => `(IF(${args.join(', ')}))`],
  ['case', caseName],
  ['get_field', (args) => args.join('.')],
  ['get_item', ([parent, key]) => `${parent}[${key}]`],
]);

/** The name of a column that was given none, close to Spark's: `sum(v)`, `(a + 1)`. */
export function exprName(expr: Expr, nameAt: (index: number) => string = (index) => `#${index}`): string {
  const name = (inner: Expr): string => exprName(inner, nameAt);
  switch (expr.kind) {
    case 'column':
      return expr.name.includes('`') ? (splitPath(expr.name)?.join('.') ?? expr.name) : expr.name;
    case 'path':
      return expr.parts[expr.parts.length - 1];
    case 'position':
      return nameAt(expr.index);
    case 'star':
      return '1';
    case 'literal':
      return literalName(expr);
    case 'alias':
      return expr.names[0];
    case 'cast':
      return `CAST(${name(expr.input)} AS ${sqlTypeName(expr.type)})`;
    case 'sortKey':
      return name(expr.input);
    case 'audit':
      return name(expr.after);
    case 'over':
      return `${name(expr.input)} OVER (${windowName(expr.window, name)})`;
    case 'udf':
      return `${expr.fn.name}(${expr.args.map(name).join(', ')})`;
    case 'lambda':
      return `(${expr.params.join(', ')}) -> ${name(expr.body)}`;
    case 'subquery':
      return `${expr.form}subquery()`;
    case 'call': {
      const text = callName(expr.name, expr.args.map(name), expr.distinct ?? false);
      return expr.filter ? `${text} FILTER (WHERE ${name(expr.filter)})` : text;
    }
  }
}

function literalName({ value, type }: ExprOf<'literal'>): string {
  if (value === null) return 'NULL';
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex').toUpperCase()}'`;
  const text = plainText(value);
  if (isTemporal(type)) return `${sqlTypeName(type)} '${text.replace('T', ' ').replace(/(\.0+)?Z$/, '')}'`;
  return isFloating(type) && /^-?\d+$/.test(text) ? `${text}.0` : text;
}

const sqlTypeName = (type: DataType): string => SQL_TYPE_NAMES[type.kind] ?? typeName(type).toUpperCase();

/** Enough of a window to tell it from another. */
function windowName({ partitionBy, orderBy, frame }: WindowDefinition, name: (expr: Expr) => string): string {
  const keys = orderBy.map(
    (key) => `${name(key.input)} ${key.descending ? 'DESC' : 'ASC'} NULLS ${key.nullsFirst ? 'FIRST' : 'LAST'}`,
  );
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map(name).join(', ')}`,
    keys.length > 0 && `ORDER BY ${keys.join(', ')}`,
    frame && `${frame.unit.toUpperCase()} BETWEEN ${boundName(frame.start)} AND ${boundName(frame.end)}`,
  ];
  return clauses.filter(Boolean).join(' ');
}

function boundName(bound: FrameBound): string {
  if (bound === 0) return 'CURRENT ROW';
  if (typeof bound === 'number')
    return `${Number.isFinite(bound) ? Math.abs(bound) : 'UNBOUNDED'} ${bound < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
  const { months, days, micros, preceding } = bound;
  return `INTERVAL ${months} MONTHS ${days} DAYS ${micros} MICROSECONDS ${preceding ? 'PRECEDING' : 'FOLLOWING'}`;
}

function callName(name: string, args: readonly string[], distinct: boolean): string {
  const operator = name === 'div' ? name : name.toUpperCase();
  if (OPERATORS.has(name) && args.length > 0) return args.reduce((left, right) => `(${left} ${operator} ${right})`);
  return CALL_NAMES.get(name)?.(args) ?? `${name}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')})`;
}

function caseName(args: readonly string[]): string {
  const keyword = (at: number): string => (at % 2 === 1 ? 'THEN' : at === args.length - 1 ? 'ELSE' : 'WHEN');
  return `CASE ${args.map((arg, at) => `${keyword(at)} ${arg}`).join(' ')} END`;
}
