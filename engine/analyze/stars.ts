import { starOf } from '../../transforms/column.js';
import { typeMismatch } from '../../transforms/column-errors.js';
import { withName } from '../../transforms/column-path.js';
import { quoted } from '../../transforms/errors.js';
import { type Expr, type ExprOf, fieldOf, named, position } from '../../transforms/expr.js';
import { typeName } from '../../transforms/type-names.js';
import type { Compiler } from './compiler.js';
import { findColumn, qualifiedBy, type RelationColumn, readingsOf } from './relation.js';

export function asStar(expr: Expr, columns: readonly RelationColumn[]): ExprOf<'star'> | undefined {
  const star = expr.kind === 'column' && withName(columns, expr.name).length === 0 ? starOf(expr.name) : expr;
  return star?.kind === 'star' ? star : undefined;
}

export function expandStar(compiler: Compiler, expr: Expr): Expr[] {
  const { columns, hidden = [] } = compiler.names;
  const star = asStar(expr, columns);
  if (!star) return [expr];
  const dropped = (star.except ?? []).flatMap((name) => columnsNamed(name, columns));
  const at = (column: RelationColumn): Expr => position(columns.indexOf(column));
  if (!star.of) return columns.filter((column) => !dropped.includes(column)).map(at);

  const { of } = star;
  const visible = qualifiedBy(columns, of);
  const joinKeys = qualifiedBy(hidden, of).filter((column) => column.isJoinKey);
  if (visible.length + joinKeys.length > 0) {
    return [...joinKeys.map((key): Expr => ({ kind: 'path', parts: [...of, key.name] })), ...visible.map(at)];
  }
  const struct: Expr = { kind: 'path', parts: of };
  const { type } = compiler.compile(struct);
  if (type.kind === 'struct') return type.fields.map((field) => named(fieldOf(struct, field.name), field.name));
  throw typeMismatch(
    `${quoted(of.join('.'))} is a ${typeName(type)}, so it has no fields to expand`,
    'Put .* after a struct or a frame alias.',
  );
}

/** A bare name means every column so called; one tied to a frame or an alias means that side's. */
function columnsNamed(expr: Expr, columns: readonly RelationColumn[]): RelationColumn[] {
  if (expr.kind !== 'column' && expr.kind !== 'path') return [];
  const bare = readingsOf(expr).flatMap((parts) => (parts.length === 1 ? withName(columns, parts[0]) : []));
  if (bare.length > 0 && !(expr.kind === 'column' && expr.from)) return bare;
  const found = findColumn(expr, columns);
  return found && found.fields.length === 0 ? [found.column] : [];
}
