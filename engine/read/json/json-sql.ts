import type { Field } from '../../../transforms/types.js';
import { sqlName, sqlNull, sqlString } from '../../sql-text.js';
import { compressionSql } from '../compression.js';
import { fileList } from '../file-list-sql.js';
import type { Scan, Selection } from '../format.js';
import { LIMITS, misfitSql } from '../problems.js';
import type { TextLayout } from '../text/text-source.js';
import { fullMatch, isPlainLongSql } from '../values/value-sql.js';
import type { Framing } from './record-splitter.js';
import { Kind, type Shape } from './shape.js';
import { shapePattern } from './shape-pattern.js';
import { arePlainKeys, conversionOf, finished, fromJsonSql, pointerSql, presentSql } from './value-sql.js';

export interface JsonLayout extends TextLayout {
  /** The keys that lead to the records. */
  readonly recordKeys: readonly string[];
  /** How DuckDB reads the file as it stands. Absent if it has to be rewritten first. */
  readonly framing?: Framing;
  readonly hasBadLines?: boolean;
  readonly hasLongRecords?: boolean;
}

export interface JsonPlan {
  /** The spellings of the column's key. None if no file has it. */
  readonly keys: readonly string[];
  readonly shape: Shape;
}

/** The keys that no column shows, because they are partition keys, are part of this. */
export type RecordPlan = Shape;

function settings({ framing, compression, hasBadLines, hasLongRecords }: JsonLayout): string {
  return [
    `format = '${framing ?? 'newline_delimited'}'`,
    `compression = ${compressionSql(framing ? compression : 'none')}`,
    ...(hasBadLines ? ['ignore_errors = true'] : []),
    ...(hasLongRecords ? [`maximum_object_size = ${LIMITS.recordLength * 3}`] : []),
  ].join(', ');
}

/** Each record's text, as `json`. */
export const readRecordsSql = (paths: readonly string[], layout: JsonLayout): string =>
  `read_json_objects(${fileList(paths).files}, ${settings(layout)})`;

export const hasShapeSql = (json: string, shape: Shape): string =>
  fullMatch(json, `${shapePattern(shape, 'duckdb')}\\s*`);

export function selectJson(scan: Scan<JsonLayout, JsonPlan, RecordPlan>): Selection {
  const plans = scan.columns.map(({ plan }) => plan).filter(({ keys }) => keys.length > 0);
  const checksRecords = !scan.verified && scan.allColumns;
  const byKey = plans.length > 0 && arePlainKeys(plans) && !checksRecords && !scan.layout.hasBadLines;
  return byKey ? selectByKey(scan) : selectFromRecords(scan, checksRecords);
}

/** The fast way: DuckDB converts only the keys that the query uses. */
function selectByKey({ columns, verified, paths, layout }: Scan<JsonLayout, JsonPlan>): Selection {
  const read: string[] = [];
  const values = columns.map((column) => {
    const [key] = column.plan.keys;
    if (key === undefined) return sqlNull(column.type);
    const conversion = conversionOf(column.plan.shape, column);
    read.push(`${sqlName(key)}: ${sqlString(verified ? conversion.readAs : 'JSON')}`);
    const value = `records.${sqlName(key)}`;
    return verified ? finished(conversion, value) : checkedSql(value, column);
  });
  const { files, fileIndex } = fileList(
    paths,
    columns.flatMap(({ plan }) => plan.keys),
  );
  const from = `read_json(${files}, ${settings(layout)}, records = true, columns = {${read.join(', ')}}) AS records`;
  return { values, fileIndex, from };
}

/** For when the text of each record has to be seen. */
function selectFromRecords(scan: Scan<JsonLayout, JsonPlan, RecordPlan>, checksRecords: boolean): Selection {
  const { columns, paths, layout } = scan;
  const pointers: string[] = [];
  const values = columns.map((column) => {
    const { keys, shape } = column.plan;
    if (keys.length === 0) return sqlNull(column.type);
    const json = `coalesce(${keys.map((key) => presentSql(`members[${pointers.push(pointerSql(key))}]`)).join(', ')})`;
    return scan.verified || checksRecords ? fromJsonSql(json, conversionOf(shape, column)) : checkedSql(json, column);
  });
  const isObject = "starts_with(json, '{')";
  const fits = checksRecords ? hasShapeSql('json', scan.recordPlan) : isObject;
  const keep = scan.verified
    ? isObject
    : `CASE WHEN ${fits} THEN true ELSE error('A record is not like those of the sample') END`;
  const members = `json_extract(json, [${pointers.join(', ') || "'/'"}])`;
  const { fileIndex } = fileList(paths);
  return {
    values,
    fileIndex,
    from: `(SELECT ${members} AS members, ${fileIndex} FROM ${readRecordsSql(paths, layout)} WHERE ${keep})`,
  };
}

/** Converts a JSON value, or fails the query if it is unlike those of the sample. */
function checkedSql(json: string, column: Field & { readonly plan: JsonPlan }): string {
  const { shape } = column.plan;
  const text = `CAST(${json} AS VARCHAR)`;
  const value = fromJsonSql(json, conversionOf(shape, column));
  const { kind } = column.type;
  // These spare most values the cost of a pattern.
  const shortcuts = [
    shape.kinds & Kind.string && `starts_with(${text}, '"')`,
    kind === 'long' && isPlainLongSql(text),
    kind === 'double' && `(strlen(${text}) < 16 OR contains(${text}, '.')) AND TRY_CAST(${text} AS DOUBLE) IS NOT NULL`,
  ].filter(Boolean);
  const cases = [...shortcuts, hasShapeSql(text, shape)].map((test) => `WHEN ${test} THEN true`).join(' ');
  return `CASE WHEN CASE WHEN ${json} IS NULL THEN true ${cases} END THEN ${value} ELSE ${misfitSql(column.name, text)} END`;
}
