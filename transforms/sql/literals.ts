import { cast, type Expr, literal } from '../expr.js';
import { type DataType, isInteger, isNumeric, MAX_DECIMAL_PRECISION, Types } from '../types.js';
import { dateFromMicros, narrowLong } from '../values.js';
import type { Cursor } from './cursor.js';
import type { Token } from './tokens.js';

const INTEGERS: Readonly<Record<string, readonly (readonly [DataType, bits: number])[]>> = {
  Y: [[Types.byte, 8]],
  S: [[Types.short, 16]],
  L: [[Types.long, 64]],
  '': [
    [Types.int, 32],
    [Types.long, 64],
  ],
};

/** As in Spark, `1.5` is a decimal, `1e3` a double, and a whole number the first of int, long and decimal that holds it. */
export function numberLiteral(cursor: Cursor, sign: '' | '-'): Expr {
  const token = cursor.next();
  const [, digits, exponent, suffix] = /^([\d.]+)(?:E([+-]?\d+))?(.*)$/.exec(token.text.toUpperCase()) as string[];
  const outOfRange = (): Error => cursor.fail(`${sign}${token.text} does not fit its type`, token);
  if (suffix === 'D' || suffix === 'F' || (exponent && !suffix)) {
    const double = Number(`${sign}${digits}e${exponent ?? 0}`);
    const value = suffix === 'F' ? Math.fround(double) : double;
    if (!Number.isFinite(value)) throw outOfRange();
    return literal(value, suffix === 'F' ? Types.float : Types.double);
  }
  if (suffix !== 'BD' && !digits.includes('.') && !exponent) {
    const value = BigInt(sign + digits);
    const fitting = INTEGERS[suffix].find(([, bits]) => BigInt.asIntN(bits, value) === value);
    if (fitting) return literal(narrowLong(value), fitting[0]);
  }
  const decimal = suffix === '' || suffix === 'BD' ? decimalLiteral(sign, digits, Number(exponent ?? 0)) : undefined;
  if (!decimal) throw outOfRange();
  return decimal;
}

function decimalLiteral(sign: string, digits: string, exponent: number): Expr | undefined {
  const [whole, fraction = ''] = digits.split('.');
  const shift = exponent - fraction.length;
  if (Math.abs(shift) > MAX_DECIMAL_PRECISION) return undefined;
  const scale = Math.max(0, -shift);
  const unscaled = String(BigInt(whole + fraction + '0'.repeat(Math.max(0, shift))));
  const precision = Math.max(unscaled.length, scale);
  if (precision > MAX_DECIMAL_PRECISION) return undefined;
  const padded = unscaled.padStart(scale + 1, '0');
  const text = scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
  return literal(sign + text, Types.decimal(precision, scale));
}

/** `\%` and `\_` keep their backslash, for LIKE. */
const ESCAPES: Readonly<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** The text of the next string, and of any that follow it directly. */
export function stringValue(cursor: Cursor): string {
  if (cursor.peek().kind !== 'string') throw cursor.expected('a string');
  let value = '';
  while (cursor.peek().kind === 'string') value += unquoted(cursor.next().text);
  return value;
}

function unquoted(text: string): string {
  if (/^r/i.test(text)) return text.slice(2, -1);
  return text
    .slice(1, -1)
    .replace(
      /\\(?:(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([01][0-7]{2})|(.))/gs,
      (_, hex, octal, other) =>
        other === undefined
          ? String.fromCodePoint(hex ? Number.parseInt(hex.slice(1), 16) : Number.parseInt(octal, 8))
          : (ESCAPES[other] ?? other),
    );
}

export const TYPED_LITERALS = ['DATE', 'TIMESTAMP', 'TIMESTAMP_NTZ', 'TIMESTAMP_LTZ', 'X'];

/** `DATE '2026-01-31'`, `TIMESTAMP '2026-01-31 08:00:00'` or `X'CAFE'`. */
export function typedLiteral(cursor: Cursor): Expr {
  const token = cursor.next();
  const text = stringValue(cursor);
  if (token.key !== 'X') return timeLiteral(cursor, token, text.trim());
  if (!/^[\da-f]*$/i.test(text)) throw cursor.fail('A binary literal holds only hexadecimal digits', token);
  return literal(Uint8Array.from(Buffer.from(text.length % 2 ? `0${text}` : text, 'hex')), Types.binary);
}

const TIME =
  /^(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))? ?([A-Z+-][\w/:+-]*)?)?)?)?)?)?$/;

function timeLiteral(cursor: Cursor, token: Token, text: string): Expr {
  const [, year, month = '1', day = '1', hour = '0', minute = '0', second = '0', fraction = '', zone] =
    TIME.exec(text) ?? [];
  const two = (...parts: string[]): string[] => parts.map((part) => part.padStart(2, '0'));
  const date = [year, ...two(month, day)].join('-');
  const time = new Date(`${date}T${two(hour, minute, second).join(':')}Z`);
  if (Number.isNaN(time.getTime()) || !time.toISOString().startsWith(date)) {
    const example = token.key === 'DATE' ? '2026-01-31' : '2026-01-31 08:00:00';
    throw cursor.fail(`This is not a ${token.key}`, token, `Write ${token.key} '${example}'.`);
  }
  if (token.key === 'DATE') return literal(date, Types.date);
  if (zone) return cast(literal(text), Types.timestamp);
  const micros = BigInt(time.getTime()) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
  return literal(dateFromMicros(micros), Types.timestamp);
}

/** The value of an expression that is a whole number as it stands. */
export function wholeNumberOf(expr: Expr): number | undefined {
  return expr.kind === 'literal' && isInteger(expr.type) ? Number(expr.value) : undefined;
}

/** The value of an expression that is a number as it stands. */
export const numberOf = (expr: Expr): number | undefined =>
  expr.kind === 'literal' && isNumeric(expr.type) ? Number(expr.value) : undefined;
