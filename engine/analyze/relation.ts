import { ambiguousColumn, unknownColumn } from '../../transforms/column-errors.js';
import { splitPath, withName } from '../../transforms/column-path.js';
import type { ExprOf } from '../../transforms/expr.js';
import { exprName } from '../../transforms/expr-name.js';
import type { Plan } from '../../transforms/plan.js';
import type { Operator, OperatorOf, QueryColumn } from '../query/operator.js';

export interface RelationColumn extends QueryColumn {
  /** The frame alias or table name that can stand before it. */
  readonly qualifier?: string;
  /** One side of a join on names, hidden behind the column that stands for both. */
  readonly isJoinKey?: boolean;
  /** The frames that it has come through, the nearest first. */
  readonly lineage?: Lineage;
}

export interface Lineage {
  readonly plan: Plan;
  readonly earlier?: Lineage;
}

/** A plan with its names and types resolved. */
export interface Relation {
  readonly operator: Operator;
  readonly columns: readonly RelationColumn[];
  /** Columns that are no longer in the result, but that a filter, a sort or a qualified name can still reach. */
  readonly hidden?: readonly RelationColumn[];
  /** The scans whose columns all flow through, including any that inference has not seen yet. */
  readonly openScans: readonly OperatorOf<'scan'>[];
  /** How many seeded draws the rows have been through. */
  readonly draws?: number;
  /** How many files a sink should write. */
  readonly files?: { readonly count: number; readonly exact: boolean };
}

/** Says that the result depends on the relation's full set of columns. */
export function useAllColumns(relation: Relation): void {
  for (const scan of relation.openScans) scan.allColumns = true;
}

/** A column, and the struct fields to follow from it. */
export interface Reference {
  readonly column: RelationColumn;
  readonly fields: readonly string[];
}

export type NameExpr = ExprOf<'column' | 'path'>;

/** The ways to read a name, in the order that they are tried. */
export function readingsOf(expr: NameExpr): (readonly string[])[] {
  if (expr.kind === 'path') return [expr.parts];
  const parts = /[.`]/.test(expr.name) ? splitPath(expr.name) : undefined;
  return parts ? [[expr.name], parts] : [[expr.name]];
}

export function findColumn(expr: NameExpr, columns: readonly RelationColumn[]): Reference | undefined {
  const candidates = expr.kind === 'column' && expr.from ? fromFrame(columns, expr.from) : columns;
  for (const parts of readingsOf(expr)) {
    // A table's qualifier is `database.table`, of which the last part is enough.
    for (let length = Math.min(parts.length - 1, 2); length >= 0; length--) {
      const scope = length === 0 ? candidates : qualifiedBy(candidates, parts.slice(0, length));
      const matches = nearest(withName(scope, parts[length]), expr);
      if (matches.some((match) => match.id !== matches[0].id)) throw ambiguousColumn(parts[length], matches);
      if (matches.length > 0) return { column: matches[0], fields: parts.slice(length + 1) };
    }
  }
  return undefined;
}

export function missingColumn(expr: NameExpr, columns: readonly RelationColumn[]): Error {
  const name = expr.kind === 'path' ? expr.parts.join('.') : exprName(expr);
  return unknownColumn(name, expr.kind === 'column' && expr.from ? fromFrame(columns, expr.from) : columns);
}

export function qualifiedBy(columns: readonly RelationColumn[], parts: readonly string[]): RelationColumn[] {
  const wanted = `.${parts.join('.').toLowerCase()}`;
  return columns.filter(({ qualifier }) => qualifier !== undefined && `.${qualifier.toLowerCase()}`.endsWith(wanted));
}

function distanceFrom(column: RelationColumn, frame: Plan): number {
  let steps = 0;
  for (let step = column.lineage; step; step = step.earlier, steps++) if (step.plan === frame) return steps;
  return Infinity;
}

const fromFrame = (columns: readonly RelationColumn[], frame: Plan): RelationColumn[] =>
  columns.filter((column) => distanceFrom(column, frame) < Infinity);

/** When a frame is joined to one made from it, both sides came through it. The side that is that frame wins. */
function nearest(matches: readonly RelationColumn[], expr: NameExpr): readonly RelationColumn[] {
  const frame = expr.kind === 'column' ? expr.from : undefined;
  if (!frame) return matches;
  const least = Math.min(...matches.map((match) => distanceFrom(match, frame)));
  return matches.filter((match) => distanceFrom(match, frame) === least);
}
