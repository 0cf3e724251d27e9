import { choiceAsStruct, type DataType, type Field, Types, VECTOR_STRUCT } from '../../transforms/types.js';
import { sqlString } from '../sql-text.js';

const fieldSql = (struct: string, name: string): string => `struct_extract(${struct}, ${sqlString(name)})`;

/** SQL for a value as exact text, or null. Timestamps are ISO 8601 in UTC, binary is base64, and nested values JSON. */
export function textSql(sql: string, type: DataType): string {
  switch (type.kind) {
    case 'string':
      return sql;
    case 'timestamp':
      return `(replace(CAST(${sql} AS VARCHAR), ' ', 'T') || 'Z')`;
    case 'binary':
      return `to_base64(${sql})`;
    case 'float':
    case 'double':
      return `(CASE WHEN isfinite(${sql}) THEN CAST(${sql} AS VARCHAR) WHEN isnan(${sql}) THEN 'NaN' WHEN ${sql} > 0 THEN 'Infinity' WHEN ${sql} < 0 THEN '-Infinity' END)`;
    case 'array':
    case 'map':
    case 'struct':
    case 'choice':
    case 'vector':
      return nestedJson(sql, type, 0);
    default:
      return `CAST(${sql} AS VARCHAR)`;
  }
}

/** SQL for a JSON object of these members. DuckDB's own JSON would round decimals and write a bare NaN. */
export function objectJson(members: readonly (Field & { readonly sql: string })[], depth = 0): string {
  const parts = members.flatMap(({ name, sql, type }, index) => [
    sqlString(`${index > 0 ? ',' : ''}${JSON.stringify(name)}:`),
    json(sql, type, depth),
  ]);
  return `concat('{', ${[...parts, "'}'"].join(', ')})`;
}

function json(sql: string, type: DataType, depth: number): string {
  const asString = `CAST(to_json(${textSql(sql, type)}) AS VARCHAR)`;
  if (['string', 'timestamp', 'date', 'binary'].includes(type.kind)) return `coalesce(${asString}, 'null')`;
  if (type.kind === 'float' || type.kind === 'double')
    return `(CASE WHEN isfinite(${sql}) THEN CAST(${sql} AS VARCHAR) ELSE coalesce(${asString}, 'null') END)`;
  return `coalesce(${nestedJson(sql, type, depth)}, 'null')`;
}

/** Null for a null. */
function nestedJson(sql: string, type: DataType, depth: number): string {
  const item = `item${depth}`;
  const joined = (open: string, list: string, itemJson: string, close: string): string =>
    `(CASE WHEN ${list} IS NOT NULL THEN concat('${open}', array_to_string(list_transform(${list}, lambda ${item}: ${itemJson}), ','), '${close}') END)`;
  switch (type.kind) {
    case 'array':
      return joined('[', sql, json(item, type.element, depth + 1), ']');
    case 'map': {
      const key = `CAST(to_json(${textSql(fieldSql(item, 'key'), type.key)}) AS VARCHAR)`;
      return joined(
        '{',
        `map_entries(${sql})`,
        `concat(${key}, ':', ${json(fieldSql(item, 'value'), type.value, depth + 1)})`,
        '}',
      );
    }
    case 'struct':
      return `(CASE WHEN ${sql} IS NOT NULL THEN ${objectJson(
        type.fields.map((field) => ({ ...field, sql: fieldSql(sql, field.name) })),
        depth,
      )} END)`;
    case 'choice':
      return nestedJson(sql, choiceAsStruct(type), depth);
    case 'vector': {
      const [, ...sparse] = VECTOR_STRUCT.fields;
      const dense = nestedJson(fieldSql(sql, 'values'), Types.array(Types.double), depth);
      return `(CASE WHEN ${fieldSql(sql, 'type')} = 1 THEN ${dense} ELSE ${nestedJson(sql, Types.struct(sparse), depth)} END)`;
    }
    default:
      return `CAST(${sql} AS VARCHAR)`;
  }
}
