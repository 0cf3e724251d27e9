import { splitPath } from './column-path.js';
import type { Expr } from './expr.js';
import { typeName } from './type-names.js';
import { plainText } from './value-text.js';

const OPERATORS = new Set(['+', '-', '*', '/', '%', '=', '<', '<=', '>', '>=', '<=>', 'and', 'or', 'div', '&', '|']);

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
      return expr.value === null ? 'NULL' : plainText(expr.value);
    case 'alias':
      return expr.names[0];
    case 'cast':
      return `CAST(${name(expr.input)} AS ${typeName(expr.type).toUpperCase()})`;
    case 'sortKey':
      return name(expr.input);
    case 'audit':
      return name(expr.after);
    case 'over':
      return `${name(expr.input)} OVER (…)`;
    case 'udf':
      return `${expr.fn.name}(${expr.args.map(name).join(', ')})`;
    case 'lambda':
      return `(${expr.params.join(', ')}) -> ${name(expr.body)}`;
    case 'subquery':
      return `${expr.form}subquery()`;
    case 'call':
      return callName(expr.name, expr.args.map(name), expr.distinct ?? false);
  }
}

function callName(name: string, args: readonly string[], distinct: boolean): string {
  if (OPERATORS.has(name)) return `(${args.join(` ${name.toUpperCase()} `)})`;
  if (name === '!=') return `(NOT (${args.join(' = ')}))`;
  if (name === 'not') return `(NOT ${args[0]})`;
  if (name === 'isnull') return `(${args[0]} IS NULL)`;
  if (name === 'isnotnull') return `(${args[0]} IS NOT NULL)`;
  if (name === 'get_field') return args.join('.');
  if (name === 'get_item') return `${args[0]}[${args[1]}]`;
  return `${name}(${distinct ? 'DISTINCT ' : ''}${args.join(', ')})`;
}
