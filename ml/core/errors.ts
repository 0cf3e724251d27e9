import type { VectorColumn } from '../../transforms/batch.js';
import { MasticError, quoted } from '../../transforms/errors.js';

export function invalidValue(message: string, hint: string): MasticError {
  return new MasticError({ code: 'INVALID_VALUE', message, hint });
}

/** `doing` completes "has no rows to …". */
export function noRows(owner: string, doing = 'fit on'): MasticError {
  return new MasticError({
    code: 'EMPTY_INPUT',
    message: `${owner} has no rows to ${doing}`,
    hint: 'Check the source, and the filters and splits before it.',
  });
}

export function nullVector(owner: string, column: string): MasticError {
  return invalidValue(
    `${owner} found a null in ${quoted(column)}, where it needs a vector`,
    'Drop those rows with dropna, or fill the columns that the vector is made of.',
  );
}

export function wrongSize(owner: string, column: string, expected: number, found: number): MasticError {
  return invalidValue(
    `${owner} needs vectors of size ${expected}, but ${quoted(column)} has one of size ${found}`,
    'Make every vector with the same stages. A Pipeline keeps them together with the model.',
  );
}

/** Throws unless every row that is not null has a vector of this size. */
export function checkSizes(owner: string, column: string, vectors: VectorColumn, rowCount: number, size: number): void {
  const { sizes, nulls } = vectors;
  for (let row = 0; row < rowCount; row++) {
    if (sizes[row] !== size && !nulls?.[row]) throw wrongSize(owner, column, size, sizes[row]);
  }
}
