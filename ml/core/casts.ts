// The engine's casts, for one value at a time where there is no engine.
import { isDateText } from '../../transforms/infer-type.js';
import { type DataType, isFloating } from '../../transforms/types.js';
import { plainText, timestampText } from '../../transforms/value-text.js';
import { dateFromMicros, type Value } from '../../transforms/values.js';

const NUMBER_TEXT = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const TIME_TEXT = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?\s*(?:Z|UTC|([+-]\d\d):?(\d\d)?)?)?$/;

export function parseNumber(text: string): number | null {
  const trimmed = text.trim();
  if (NUMBER_TEXT.test(trimmed)) return Number(trimmed);
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return trimmed.startsWith('-') ? -Infinity : Infinity;
  return /^nan$/i.test(trimmed) ? Number.NaN : null;
}

/** ISO 8601, taken as UTC where it names no zone. */
export function parseTime(text: string): Date | null {
  const match = TIME_TEXT.exec(text.trim());
  if (!match || !isDateText(match[1])) return null;
  const [, day, clock = '00:00', seconds = '00', fraction = '', zoneHours = '+00', zoneMinutes = '00'] = match;
  const millis = Date.parse(`${day}T${clock}:${seconds}${zoneHours}:${zoneMinutes}`);
  if (Number.isNaN(millis)) return null;
  return dateFromMicros(BigInt(millis) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6)));
}

/** As Java spells a double: `1.0`, `1.5E10`. */
export function doubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const withPoint = (digits: string): string => (digits.includes('.') ? digits : `${digits}.0`);
  if (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7) return withPoint(String(value));
  const [digits, exponent] = value.toExponential().split('e');
  return `${withPoint(digits)}E${Number(exponent)}`;
}

/** As the engine spells a number in a choice: `7`, `1e-05`, `1e+16`. */
function recordedNumberText(value: number): string {
  if (value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e16)) return String(value);
  return value.toExponential().replace(/e([+-])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);
}

export function castToText(value: NonNullable<Value>, type: DataType): string {
  if (value instanceof Date)
    return timestampText(value)
      .replace('T', ' ')
      .replace(/\.?0*Z$/, '');
  if (isFloating(type)) return doubleText(Number(value));
  if (type.kind === 'decimal') {
    const [whole, fraction = ''] = String(value).split('.');
    return type.scale === 0 ? whole : `${whole}.${fraction.replace(/0+$/, '').padEnd(type.scale, '0')}`;
  }
  if (type.kind === 'choice' && typeof value === 'number') return recordedNumberText(value);
  return plainText(value);
}
