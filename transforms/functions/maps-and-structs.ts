import { type Column, type ColumnOrValue, lit } from '../column.js';
import { apply, lambda, type Operand, type Operands } from './build.js';

/** A struct with a field for each column, named as the column is. */
export const struct = (...columns: Operands): Column => apply('struct', ...columns.flat());

/** The struct with a field added or replaced. */
export const withField = (column: Operand, name: string, value: ColumnOrValue): Column =>
  apply('with_field', column, lit(name), lit(value));

/** A map of keys and values, given by turns: `createMap(lit('a'), 'x', lit('b'), 'y')`. */
export const createMap = (...columns: Operands): Column => apply('map', ...columns.flat());

/** A map of two arrays of equal length. */
export const mapFromArrays = (keys: Operand, values: Operand): Column => apply('map_from_arrays', keys, values);

/** A map of an array of two-field structs. */
export const mapFromEntries = (column: Operand): Column => apply('map_from_entries', column);

/** A map of text such as `a:1,b:2`. The delimiters are regular expressions. */
export const strToMap = (
  column: Operand,
  pairDelimiter: Column | string = ',',
  keyDelimiter: Column | string = ':',
): Column => apply('str_to_map', column, lit(pairDelimiter), lit(keyDelimiter));

/** The keys, as an array. */
export const mapKeys = (column: Operand): Column => apply('map_keys', column);

/** The values, as an array. */
export const mapValues = (column: Operand): Column => apply('map_values', column);

/** An array of structs with a `key` and a `value`. */
export const mapEntries = (column: Operand): Column => apply('map_entries', column);

/** Whether the map has the key. */
export const mapContainsKey = (column: Operand, key: ColumnOrValue): Column =>
  apply('map_contains_key', column, lit(key));

/** The entries of all the maps. A repeated key fails. */
export const mapConcat = (...columns: Operands): Column => apply('map_concat', ...columns.flat());

/** The entries for which `fn` is true. */
export const mapFilter = (column: Operand, fn: (key: Column, value: Column) => ColumnOrValue): Column =>
  apply('map_filter', column, lambda(fn, 2));

/** With each key replaced by what `fn` gives. */
export const transformKeys = (column: Operand, fn: (key: Column, value: Column) => ColumnOrValue): Column =>
  apply('transform_keys', column, lambda(fn, 2));

/** With each value replaced by what `fn` gives. */
export const transformValues = (column: Operand, fn: (key: Column, value: Column) => ColumnOrValue): Column =>
  apply('transform_values', column, lambda(fn, 2));

/** The struct without these fields. */
export const dropFields = (column: Operand, ...names: (string | readonly string[])[]): Column =>
  apply('drop_fields', column, ...names.flat().map(lit));
