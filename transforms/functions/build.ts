import { Column, type ColumnOrName, type ColumnOrValue, columnExpr, valueExpr } from '../column.js';
import { invalidArgument } from '../errors.js';
import type { Expr } from '../expr.js';
import { checkOptionNames } from '../suggest.js';

/** An argument in which a string names a column, and any other value is a constant. */
export type Operand = ColumnOrName | number | bigint | boolean | Date | null;

/** Columns, as arguments or as one array. */
export type Operands = (Operand | readonly Operand[])[];

const operandExpr = (operand: Operand): Expr =>
  typeof operand === 'string' ? columnExpr(operand) : valueExpr(operand);

/** A call of the function that Spark SQL knows as `name`. Strings name columns: wrap other text in `lit`. */
export const apply = (name: string, ...operands: readonly Operand[]): Column =>
  new Column({ kind: 'call', name, args: operands.map(operandExpr) });

/** The same, over each different value once. */
export const applyDistinct = (name: string, operands: readonly Operand[]): Column =>
  new Column({ kind: 'call', name, args: operands.map(operandExpr), distinct: true });

/** A last operand that may be left out. */
export const given = (operand: Operand | undefined): Operand[] => (operand === undefined ? [] : [operand]);

/** The one option of the function `owner`. */
export function flag<Name extends string>(
  owner: string,
  options: { readonly [K in Name]?: boolean },
  name: Name,
  otherwise: boolean,
): boolean {
  checkOptionNames(owner, options, [name]);
  return options[name] ?? otherwise;
}

/** A last argument that may be left out, in which a string is a constant. */
export const optional = (value: ColumnOrValue | undefined): Column[] =>
  value === undefined ? [] : [new Column(valueExpr(value))];

let lambdaDepth = 0;

/** Calls `body` once, on stand-ins for its parameters. Their names differ by depth, so that lambdas can nest. */
export function lambda(body: (...params: Column[]) => ColumnOrValue, paramCount: number): Column {
  if (typeof body !== 'function')
    throw invalidArgument('Expected a function of columns', 'Pass one such as (x) => x.add(1).');
  const params = Array.from({ length: paramCount }, (_, at) => `$${'xy'[at]}${lambdaDepth}`);
  lambdaDepth++;
  try {
    const result = body(...params.map((name) => new Column({ kind: 'path', parts: [name] })));
    return new Column({ kind: 'lambda', params, body: valueExpr(result) });
  } finally {
    lambdaDepth--;
  }
}
