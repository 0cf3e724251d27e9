import { type Column, type ColumnOrValue, lit } from '../column.js';
import { Window } from '../window.js';
import { apply, flag, type Operand } from './build.js';

/** 1, 2, 3 and so on, in the window's order. */
export const rowNumber = (): Column => apply('row_number');

/** The rank. Ties share one, and leave a gap after it. */
export const rank = (): Column => apply('rank');

/** The rank. Ties share one, and leave no gap. */
export const denseRank = (): Column => apply('dense_rank');

/** The rank, scaled from 0 to 1. */
export const percentRank = (): Column => apply('percent_rank');

/** The share of the window's rows up to this one and its ties. */
export const cumeDist = (): Column => apply('cume_dist');

/** Which of `count` even groups holds the row, from 1. */
export const ntile = (count: number): Column => apply('ntile', count);

/** The value `offset` rows before, or `fallback` if there is no such row. */
export const lag = (column: Operand, offset = 1, fallback: ColumnOrValue = null): Column =>
  apply('lag', column, offset, lit(fallback));

/** The value `offset` rows after, or `fallback` if there is no such row. */
export const lead = (column: Operand, offset = 1, fallback: ColumnOrValue = null): Column =>
  apply('lead', column, offset, lit(fallback));

/** The value in the frame's `offset`th row, from 1. */
export const nthValue = (column: Operand, offset: number, options: { readonly ignoreNulls?: boolean } = {}): Column =>
  apply('nth_value', column, offset, flag('nthValue', options, 'ignoreNulls', false));

/** A different long for each row, counted from 0. It needs no window. */
export const monotonicallyIncreasingId = (): Column =>
  rowNumber().over(Window).cast('long').sub(1).as('monotonically_increasing_id()');
