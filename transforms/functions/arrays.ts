import { type Column, type ColumnOrValue, lit } from '../column.js';
import { apply, flag, given, lambda, type Operand, type Operands, optional } from './build.js';

/** An array of the values, in their common type. */
export const array = (...columns: Operands): Column => apply('array', ...columns.flat());

/** An array of one value, `count` times. */
export const arrayRepeat = (column: Operand, count: Operand): Column => apply('array_repeat', column, count);

/** The integers, or dates, from `start` to `stop`, both included. For dates, `step` is in days. */
export const sequence = (start: Operand, stop: Operand, step?: Operand): Column =>
  apply('sequence', start, stop, ...given(step));

/** The length of an array or a map. As in Spark 3, -1 for null. */
export const size = (column: Operand): Column => apply('size', column);

/** The length of an array, and null for null. */
export const arraySize = (column: Operand): Column => apply('array_size', column);

/** An array's element, counted from 1 or back from -1, or a map's value. Null if there is none. */
export const elementAt = (column: Operand, key: ColumnOrValue): Column => apply('element_at', column, lit(key));

/** Part of an array. `start` counts from 1, or from the end if negative. */
export const slice = (column: Operand, start: Operand, length: Operand): Column =>
  apply('slice', column, start, length);

/** Whether the array holds the value. Null if it does not but holds a null. */
export const arrayContains = (column: Operand, value: ColumnOrValue): Column =>
  apply('array_contains', column, lit(value));

/** Where the value first is, from 1, or 0. */
export const arrayPosition = (column: Operand, value: ColumnOrValue): Column =>
  apply('array_position', column, lit(value));

/** Whether the arrays share a value. */
export const arraysOverlap = (a: Operand, b: Operand): Column => apply('arrays_overlap', a, b);

/** With a value added at the end. */
export const arrayAppend = (column: Operand, value: ColumnOrValue): Column => apply('array_append', column, lit(value));

/** With a value added at the start. */
export const arrayPrepend = (column: Operand, value: ColumnOrValue): Column =>
  apply('array_prepend', column, lit(value));

/** Without the elements equal to the value. */
export const arrayRemove = (column: Operand, value: ColumnOrValue): Column => apply('array_remove', column, lit(value));

/** Without its nulls. */
export const arrayCompact = (column: Operand): Column => apply('array_compact', column);

/** With only the first of each value. */
export const arrayDistinct = (column: Operand): Column => apply('array_distinct', column);

/** The values in either array, each once. */
export const arrayUnion = (a: Operand, b: Operand): Column => apply('array_union', a, b);

/** The values in both arrays, each once. */
export const arrayIntersect = (a: Operand, b: Operand): Column => apply('array_intersect', a, b);

/** The values only in the first array, each once. */
export const arrayExcept = (a: Operand, b: Operand): Column => apply('array_except', a, b);

/** The smallest element. */
export const arrayMin = (column: Operand): Column => apply('array_min', column);

/** The largest element. */
export const arrayMax = (column: Operand): Column => apply('array_max', column);

/** Sorted ascending, nulls last. */
export const arraySort = (column: Operand): Column => apply('array_sort', column);

/** Sorted ascending with nulls first, or the reverse if `asc` is false. */
export const sortArray = (column: Operand, options: { readonly asc?: boolean } = {}): Column =>
  apply('sort_array', column, flag('sortArray', options, 'asc', true));

/** The elements as one text. Nulls are left out unless `forNull` is given. */
export const arrayJoin = (column: Operand, separator: Column | string, forNull?: Column | string): Column =>
  apply('array_join', column, lit(separator), ...optional(forNull));

/** An array of arrays as one array. */
export const flatten = (column: Operand): Column => apply('flatten', column);

/** An array of structs, with a field for each array. */
export const arraysZip = (...columns: Operands): Column => apply('arrays_zip', ...columns.flat());

/** Applies `fn` to each element: `transform('prices', (price) => price.mul(2))`. */
export const transform = (column: Operand, fn: (element: Column, index: Column) => ColumnOrValue): Column =>
  apply('transform', column, lambda(fn, fn?.length === 2 ? 2 : 1));

/** The elements for which `fn` is true. */
export const filter = (column: Operand, fn: (element: Column, index: Column) => ColumnOrValue): Column =>
  apply('filter', column, lambda(fn, fn?.length === 2 ? 2 : 1));

/** Whether `fn` is true of any element. */
export const exists = (column: Operand, fn: (element: Column) => ColumnOrValue): Column =>
  apply('exists', column, lambda(fn, 1));

/** Whether `fn` is true of every element. */
export const forall = (column: Operand, fn: (element: Column) => ColumnOrValue): Column =>
  apply('forall', column, lambda(fn, 1));

/** Applies `fn` to the pairs of elements. The shorter array is padded with nulls. */
export const zipWith = (a: Operand, b: Operand, fn: (a: Column, b: Column) => ColumnOrValue): Column =>
  apply('zip_with', a, b, lambda(fn, 2));

/** A row for each element of an array, or entry of a map. */
export const explode = (column: Operand): Column => apply('explode', column);

/** `explode`, with a row of null where there is no element. */
export const explodeOuter = (column: Operand): Column => apply('explode_outer', column);

/** `explode`, with each element's position from 0. */
export const posexplode = (column: Operand): Column => apply('posexplode', column);

/** `posexplode`, with a row of nulls where there is no element. */
export const posexplodeOuter = (column: Operand): Column => apply('posexplode_outer', column);

/** A row for each struct of an array, and a column for each field. */
export const inline = (column: Operand): Column => apply('inline', column);

/** `inline`, with a row of nulls where there is no struct. */
export const inlineOuter = (column: Operand): Column => apply('inline_outer', column);

/** Folds an array into one value: `aggregate('prices', lit(0), (total, price) => total.add(price))`. */
export const aggregate = (
  column: Operand,
  start: Operand,
  merge: (total: Column, element: Column) => ColumnOrValue,
  finish?: (total: Column) => ColumnOrValue,
): Column => apply('aggregate', column, start, lambda(merge, 2), ...optional(finish && lambda(finish, 1)));
