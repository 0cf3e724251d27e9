import { invalidArgument, quoted } from './errors.js';

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB'];

/** Bytes from a number or from text such as `64MB`. A kilobyte is 1,024 bytes. `what` names the option in an error. */
export function parseBytes(what: string, size: number | string): number {
  const [, amount, prefix = ''] = /^(\d+(?:\.\d+)?)\s*(?:([KMGT])I?)?B?$/.exec(String(size).toUpperCase()) ?? [];
  const bytes = Math.round(Number(amount) * 1024 ** UNITS.indexOf(`${prefix}B`));
  if (bytes > 0) return bytes;
  throw invalidArgument(`${what} cannot be ${quoted(String(size))}`, 'Give a size such as 64MB or 2GB.');
}

export function bytesText(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}`;
}
