import type { ReadFormat } from '../../transforms/read-options.js';
import { backticked, parseType, typeName } from '../../transforms/type-names.js';
import { type DataType, VECTOR_STRUCT } from '../../transforms/types.js';

const HIVE_NAMES: Readonly<Record<string, string>> = { byte: 'tinyint', short: 'smallint', long: 'bigint' };

/** What Athena's reader of a format would misread or refuse, and so is declared as text. */
const AS_TEXT: Partial<Record<ReadFormat, readonly DataType['kind'][]>> = {
  csv: ['date', 'timestamp', 'binary', 'vector', 'array', 'struct', 'map'],
  json: ['timestamp', 'binary', 'vector'],
};

/** A type as Glue spells it, for a column in files of that format. A partition key has no format. */
export function hiveType(type: DataType, format?: ReadFormat): string {
  if (format !== undefined && AS_TEXT[format]?.includes(type.kind)) return 'string';
  switch (type.kind) {
    case 'null':
    case 'choice':
      return 'string';
    case 'vector':
      return hiveType(VECTOR_STRUCT, format);
    case 'array':
      return `array<${hiveType(type.element, format)}>`;
    case 'map':
      return `map<${hiveType(type.key, format)},${hiveType(type.value, format)}>`;
    case 'struct': {
      const spelt = (name: string): string => (/^\w+$/.test(name) ? name : backticked(name)).toLowerCase();
      return `struct<${type.fields.map((field) => `${spelt(field.name)}:${hiveType(field.type, format)}`).join(',')}>`;
    }
    default:
      return HIVE_NAMES[type.kind] ?? typeName(type);
  }
}

/** Undefined for a type that Mastic lacks, such as a union. The files then say what the column is. */
export function fromHiveType(text: string): DataType | undefined {
  // Glue's crawler leaves a field such as `user-id` unquoted.
  const plain = text.replace(
    /`(?:[^`]|``)*`|(?<=[<,])[^<>,:`()]+(?=:)|\b(?:var)?char\b(?:\s*\(\d+\))?/gi,
    (found, at) =>
      found.startsWith('`') ? found : text[at + found.length] === ':' ? backticked(found.trim()) : 'string',
  );
  try {
    return parseType(plain);
  } catch {
    return undefined;
  }
}
