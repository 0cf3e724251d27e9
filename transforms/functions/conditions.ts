import { Column, type ColumnOrName, type ColumnOrValue, columnExpr, lit } from '../column.js';
import { apply, type Operand, type Operands, optional } from './build.js';

/** `value` where the condition holds. Go on with `.when(…)` and `.otherwise(…)`. */
export const when = (condition: Column, value: ColumnOrValue): Column => apply('case', lit(condition), lit(value));

/** The first value that is not null. */
export const coalesce = (...columns: Operands): Column => apply('coalesce', ...columns.flat());

/** `ifPresent` where `test` has a value, else `ifNull`. */
export const nvl2 = (test: Operand, ifPresent: Operand, ifNull: Operand): Column =>
  apply('nvl2', test, ifPresent, ifNull);

/** Null where the two are equal, else the first. */
export const nullif = (column: Operand, other: Operand): Column => apply('nullif', column, other);

/** `ifNaN` where the number is NaN, else the number. */
export const nanvl = (column: Operand, ifNaN: Operand): Column => apply('nanvl', column, ifNaN);

/** Whether the value is null. */
export const isnull = (column: Operand): Column => apply('isnull', column);

/** Whether the value is NaN. False for null. */
export const isnan = (column: Operand): Column => apply('isnan', column);

/** The largest of the values that are not null. */
export const greatest = (...columns: Operands): Column => apply('greatest', ...columns.flat());

/** The smallest of the values that are not null. */
export const least = (...columns: Operands): Column => apply('least', ...columns.flat());

/** Null, but fails the action on a row for which the condition is not true. */
export const assertTrue = (condition: Operand, message?: Column | string): Column =>
  apply('assert_true', condition, ...optional(message));

/** Fails the action when a row reaches it. */
export const raiseError = (message: Column | string): Column => apply('raise_error', lit(message));

/** Sorts by a column ascending, nulls first. */
export const asc = (column: ColumnOrName): Column => new Column(columnExpr(column)).asc();

/** Sorts by a column descending, nulls last. */
export const desc = (column: ColumnOrName): Column => new Column(columnExpr(column)).desc();
