import { Column, type ColumnOrName, columnExpr } from '../transforms/column.js';
import { call } from '../transforms/expr.js';

/**
 * Every entry of a vector, zeros included, as an array of doubles.
 * @example
 * scored.withColumn('score', vectorToArray('probability').getItem(1));
 */
export function vectorToArray(column: ColumnOrName): Column {
  return new Column(call('vector_to_array', columnExpr(column)));
}

/** An array of numbers as a dense vector. A null element becomes NaN. */
export function arrayToVector(column: ColumnOrName): Column {
  return new Column(call('array_to_vector', columnExpr(column)));
}
