import { invalidArgument } from '../../transforms/errors.js';
import { choice, column, columns, optional, type ParamsOf } from '../core/params.js';

export const ONE_COLUMN_PARAMS = {
  /** The column to read. A path such as `address.city` reaches into a struct. */
  inputCol: column(),
  /** The column to add. */
  outputCol: column(),
};

export const MANY_COLUMN_PARAMS = {
  /** The column to read. A path such as `address.city` reaches into a struct. */
  inputCol: optional(column()),
  /** The column to add. */
  outputCol: optional(column()),
  /** Several columns to read, in place of `inputCol`. */
  inputCols: optional(columns()),
  /** A column to add for each of `inputCols`. */
  outputCols: optional(columns()),
};

export const HANDLE_INVALID = choice('error', ['error', 'skip', 'keep']);

export interface ColumnPair {
  readonly input: string;
  readonly output: string;
}

export function pairsOf(params: ParamsOf<typeof MANY_COLUMN_PARAMS>, type = 'The stage'): ColumnPair[] {
  const { inputCol, outputCol, inputCols, outputCols } = params;
  if (inputCol !== undefined && outputCol !== undefined && !inputCols && !outputCols) {
    return [{ input: inputCol, output: outputCol }];
  }
  if (inputCol === undefined && outputCol === undefined && inputCols && inputCols.length === outputCols?.length) {
    return inputCols.map((input, index) => ({ input, output: outputCols[index] }));
  }
  throw invalidArgument(
    `${type} needs an output column for each input column`,
    'Pass inputCol and outputCol, or else inputCols and outputCols of the same length.',
  );
}
