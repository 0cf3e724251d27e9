import { withName } from '../column-path.js';
import { invalidArgument } from '../errors.js';
import { type Expr, named } from '../expr.js';
import { type Plan, rewrite } from '../plan.js';
import type { Field } from '../types.js';
import { columnIndex, columnMembers, type NamedExpr, selectMembers } from './members.js';

const isNoneOf =
  (names: readonly string[]) =>
  (column: string): boolean =>
    names.every((name) => name.toLowerCase() !== column.toLowerCase());

function checkName(name: string): void {
  if (typeof name !== 'string')
    throw invalidArgument("A column's name must be text", 'Pass the name first, in quotes.');
}

/** Adds columns at the end, or replaces those of the same name in place. All see the input's columns only. */
export function withColumns(input: Plan, columns: readonly NamedExpr[]): Plan {
  for (const { name } of columns) checkName(name);
  const build = (fields: readonly Field[]): Plan => {
    const members: NamedExpr[] = columnMembers(fields);
    for (const { name, expr } of columns) {
      const member = { name, expr: expr.kind === 'alias' ? { ...expr, names: [name] } : named(expr, name) };
      const replaced = withName(fields, name);
      for (const field of replaced) members[fields.indexOf(field)] = member;
      if (replaced.length === 0) members.push(member);
    }
    return selectMembers(input, fields, members);
  };
  const keeps = isNoneOf(columns.map(({ name }) => name));
  return { ...rewrite('withColumn', input, 'passed', build, keeps), computes: columns.map(({ expr }) => expr) };
}

export function renameColumn(input: Plan, from: string, to: string): Plan {
  [from, to].forEach(checkName);
  return rewrite(
    'withColumnRenamed',
    input,
    'passed',
    (fields) => {
      const index = columnIndex(fields, from);
      const members = columnMembers(fields).map((member, at) => (at === index ? { ...member, name: to } : member));
      return selectMembers(input, fields, members);
    },
    isNoneOf([from, to]),
  );
}

/** As in Spark, a name that is not there is no error. */
export function dropColumns(input: Plan, columns: readonly Expr[]): Plan {
  for (const column of columns) {
    if (column.kind !== 'column') throw invalidArgument('drop() takes columns, not expressions', 'Pass their names.');
  }
  return { kind: 'project', input, outputs: [{ kind: 'star', except: columns }] };
}
