import type { DataType } from '../../../transforms/types.js';
import { sqlType } from '../../sql-text.js';
import { fieldSql } from '../fragments.js';
import { bind, share, type Variables } from '../share.js';

const SPACE = '[\\x00-\\x20]*';
const DAY = '(\\d{4,6})(?:-(\\d\\d?)(?:-(\\d\\d?)';
const TIME = '(?:[ T]([01]?\\d|2[0-3])(?::([0-5]?\\d)(?::([0-5]?\\d)(\\.\\d*)? *([A-Za-z+-][\\w/:+-]*)?)?)?)?';
const ISO_UTC = '\\d{4}-\\d\\d-\\d\\d([ T]([01]\\d|2[0-3]):\\d\\d:\\d\\d(\\.\\d+)?Z?)?';

/**
 * Text as Spark reads it, or undefined for a type that text cannot become. DuckDB's own casts are looser (`0x10`,
 * `1_000`, `20/1/5`), round `2.7` up and ignore offsets, so they are trusted only with the plain forms.
 */
export function fromText(text: string, type: DataType, call: Variables): string | undefined {
  switch (type.kind) {
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
      return share(call, [text], (value) => integer(value, sqlType(type)));
    case 'float':
    case 'double':
    case 'decimal':
      return `TRY_CAST(replace(${text}, '_', '?') AS ${sqlType(type)})`;
    case 'boolean':
      return bind(
        call,
        `lower(trim(${text}, ' ' || chr(9) || chr(10) || chr(13)))`,
        (word) =>
          `CASE WHEN ${word} IN ('true', 't', 'yes', 'y', '1') THEN TRUE ` +
          `WHEN ${word} IN ('false', 'f', 'no', 'n', '0') THEN FALSE END`,
      );
    case 'binary':
      return `encode(${text})`;
    case 'date':
      return share(call, [text], (value) => date(value, call));
    case 'timestamp':
      return share(call, [text], (value) => timestamp(value, call));
    default:
      return undefined;
  }
}

function integer(text: string, type: string): string {
  const plain = `TRY_CAST(${text} AS ${type})`;
  const whole = `regexp_replace(${text}, '^${SPACE}([+-]?)(\\d*)(\\.\\d*)?${SPACE}$', '\\10\\2')`;
  return (
    `(CASE WHEN CAST(${plain} AS VARCHAR) = ${text} THEN ${plain} ` +
    `WHEN regexp_full_match(${text}, '${SPACE}[+-]?(\\d+\\.?|\\.)\\d*${SPACE}') THEN TRY_CAST(${whole} AS ${type}) END)`
  );
}

const part = (parts: string, name: string, otherwise: string): string =>
  `coalesce(nullif(${fieldSql(parts, name)}, ''), '${otherwise}')`;

const dayText = (parts: string): string =>
  `${fieldSql(parts, 'y')} || '-' || ${part(parts, 'm', '1')} || '-' || ${part(parts, 'd', '1')}`;

function date(text: string, call: Variables): string {
  const parts = `regexp_extract(${text}, '(?s)^${SPACE}\\+?${DAY}(?:[ T].*)?)?)?${SPACE}$', ['y', 'm', 'd'])`;
  const general = bind(call, parts, (each) => `TRY_CAST(${dayText(each)} AS DATE)`);
  return `(CASE WHEN ${text} LIKE '____-__-__' AND ${text} >= '0' THEN TRY_CAST(${text} AS DATE) ELSE ${general} END)`;
}

function timestamp(text: string, call: Variables): string {
  const names = "['y', 'm', 'd', 'h', 'n', 's', 'f', 'z']";
  const general = bind(
    call,
    `regexp_extract(${text}, '^${SPACE}\\+?${DAY}${TIME})?)?${SPACE}$', ${names})`,
    (parts) => {
      const clock = ['h', 'n', 's'].map((name) => `lpad(${fieldSql(parts, name)}, 2, '0')`).join(" || ':' || ");
      const local = `TRY_CAST(${dayText(parts)} || ' ' || ${clock} || ${part(parts, 'f', '.')} || '0' AS TIMESTAMP)`;
      return bind(call, local, (time) => `TRY(${localToUtc(time, part(parts, 'z', 'Z'))})`);
    },
  );
  return `(CASE WHEN regexp_full_match(${text}, '${ISO_UTC}') THEN TRY_CAST(${text} AS TIMESTAMP) ELSE ${general} END)`;
}

const OFFSET = "'^(?:UTC|GMT|UT)?([+-])(\\d\\d?):?(\\d\\d)?$'";

/** Shifts a time by a zone's offset, such as `+02:00` or `GMT-5`, and leaves zones with names to `named`. */
function shifted(time: string, zone: string, operator: '+' | '-', named: string): string {
  const group = (index: number): string => `regexp_extract(${zone}, ${OFFSET}, ${index})`;
  const minutes = `CAST(${group(1)} || ${group(2)} AS INTEGER) * 60 + CAST(${group(1)} || '0' || ${group(3)} AS INTEGER)`;
  return (
    `(CASE WHEN ${zone} IN ('Z', 'UTC') THEN ${time} ` +
    `WHEN regexp_matches(${zone}, ${OFFSET}) THEN ${time} ${operator} to_minutes(${minutes}) ELSE ${named} END)`
  );
}

/** The instant at which clocks in `zone` show `time`. It repeats both. */
export const localToUtc = (time: string, zone: string): string =>
  shifted(time, zone, '-', `make_timestamp(epoch_us(timezone(${zone}, ${time})))`);

/** What clocks in `zone` show at `time`. It repeats both. */
export const utcToLocal = (time: string, zone: string): string =>
  shifted(time, zone, '+', `timezone(${zone}, make_timestamptz(epoch_us(${time})))`);
