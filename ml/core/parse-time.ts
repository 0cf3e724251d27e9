// The engine's cast from text to a timestamp, for one value at a time.
import { dateFromMicros } from '../../transforms/values.js';

const CLOCK = String.raw`[ T]([01]?\d|2[0-3])(?::([0-5]?\d)(?::([0-5]?\d)(?:\.(\d*))? *([A-Za-z+-][\w/:+-]*)?)?)?`;
const TIME_TEXT = new RegExp(String.raw`^\+?(\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:${CLOCK})?)?)?$`);
const OFFSET = /^(?:UTC|GMT|UT)?([+-])(\d\d?):?(\d\d)?(?::(\d\d))?$/;
export const DAY_MILLIS = 86_400_000;

/** In milliseconds, for a zone such as `+02:00` or `GMT-5`. */
function fixedOffset(zone: string): number | undefined {
  if (zone === 'Z' || zone === 'UTC' || zone === 'GMT') return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = OFFSET.exec(zone) ?? [];
  if (!sign) return undefined;
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** The first instant at which clocks in a named zone show `local`. NaN if there is no such zone. */
function instantIn(timeZone: string, local: number): number {
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    const offsetAt = (instant: number): number => fixedOffset(format.format(instant).split(' ').at(-1) ?? '') ?? 0;
    const offsets = [offsetAt(local - DAY_MILLIS), offsetAt(local + DAY_MILLIS)];
    return local - (offsets.find((offset) => offsetAt(local - offset) === offset) ?? offsets[0]);
  } catch {
    return Number.NaN;
  }
}

/** As much of `yyyy-M-d H:m:s.f zone` as the text has, in UTC where it names no zone. */
export function parseTime(text: string): Date | null {
  const match = TIME_TEXT.exec(text.trim());
  if (!match) return null;
  const [, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, fraction = '', zone = 'Z'] = match;
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1) return null;
  const local = date.setUTCHours(Number(hour), Number(minute), Number(second));
  const offset = fixedOffset(zone);
  const millis = offset === undefined ? instantIn(zone, local) : local - offset;
  if (Number.isNaN(millis)) return null;
  return dateFromMicros(BigInt(millis) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6)));
}
