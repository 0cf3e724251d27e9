import { MasticError } from '../errors.js';
import { parseType } from '../type-names.js';
import { type DataType, type Field, Types } from '../types.js';
import type { Cursor } from './cursor.js';
import { stringValue } from './literals.js';

/** Lengths mean nothing in a cast, and every timestamp is in UTC. */
const SAME_AS: Readonly<Record<string, DataType>> = {
  VARCHAR: Types.string,
  CHAR: Types.string,
  CHARACTER: Types.string,
  TIMESTAMP_NTZ: Types.timestamp,
  TIMESTAMP_LTZ: Types.timestamp,
};

/** A type, as CAST takes it. */
export function dataType(cursor: Cursor): DataType {
  if (cursor.at('INTERVAL'))
    throw cursor.refuse('The INTERVAL type', 'Multiply an interval by the number: n * INTERVAL 1 DAY.');
  if (cursor.accept('ARRAY')) return Types.array(inAngles(cursor, () => dataType(cursor)));
  if (cursor.accept('STRUCT')) return Types.struct(inAngles(cursor, () => cursor.list(() => field(cursor))));
  if (!cursor.accept('MAP')) return simpleType(cursor);
  return inAngles(cursor, () => {
    const key = dataType(cursor);
    cursor.expect(',');
    return Types.map(key, dataType(cursor));
  });
}

function simpleType(cursor: Cursor): DataType {
  const token = cursor.peek();
  const name = cursor.name('a type');
  const sizes = cursor.at('(') ? `(${cursor.bracketed(() => cursor.list(() => cursor.next().text))})` : '';
  try {
    return SAME_AS[token.key] ?? parseType((token.key === 'DEC' ? 'decimal' : name) + sizes);
  } catch (error) {
    throw error instanceof MasticError ? cursor.fail(error.message, token, error.hint, error.code) : error;
  }
}

function field(cursor: Cursor): Field {
  const name = cursor.name("a field's name");
  cursor.accept(':');
  const type = dataType(cursor);
  cursor.accept('NOT', 'NULL');
  if (cursor.accept('COMMENT')) stringValue(cursor);
  return { name, type };
}

function inAngles<T>(cursor: Cursor, read: () => T): T {
  cursor.expect('<');
  const result = cursor.nested(read);
  cursor.expect('>');
  return result;
}
