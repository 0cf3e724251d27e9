import { distance } from 'fastest-levenshtein';
import { plainKernel } from './kernel.js';

const SOUND_CODES = '01230127022455012623017202';
const MOST_UNSIGNED = 2n ** 64n - 1n;

/** H and W, coded 7, do not part two letters that sound alike. */
function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const codes = Array.from(text, (letter) =>
    /[a-z]/i.test(letter) ? SOUND_CODES[Number.parseInt(letter, 36) - 10] : '0',
  );
  const sounds = (codes[0] + codes.slice(1).join('').replaceAll('7', '')).replace(/(.)\1+/g, '$1').slice(1);
  return (text[0].toUpperCase() + sounds.replaceAll('0', '')).padEnd(4, '0').slice(0, 4);
}

/** The library counts UTF-16 units, so each character is first given a unit of its own. */
function levenshtein(a: string, b: string): number {
  if (!/[\u{10000}-\u{10ffff}]/u.test(a + b)) return distance(a, b);
  const alphabet = [...new Set(a + b)];
  const recoded = (text: string): string =>
    Array.from(text, (each) => String.fromCharCode(alphabet.indexOf(each))).join('');
  return distance(recoded(a), recoded(b));
}

/** Reads digits up to the first that is not one, as an unsigned 64-bit number. A negative base gives a signed result. */
function conv(text: string, from: number, to: number): string | null {
  const trimmed = text.trim();
  if (from < 2 || from > 36 || Math.abs(to) < 2 || Math.abs(to) > 36 || trimmed === '') return null;
  let size = 0n;
  for (const character of trimmed.replace(/^-/, '')) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit)) break;
    size = size * BigInt(from) + BigInt(digit);
  }
  const value = size > MOST_UNSIGNED ? MOST_UNSIGNED : trimmed.startsWith('-') ? -size : size;
  return (to < 0 ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value)).toString(Math.abs(to)).toUpperCase();
}

export const CHARSETS = ['utf-8', 'us-ascii', 'iso-8859-1', 'utf-16', 'utf-16be', 'utf-16le'];

function encode(text: string, charset: string): Uint8Array {
  if (!charset.startsWith('utf-16')) {
    return Buffer.from(text.replace(charset === 'us-ascii' ? /\P{ASCII}/gu : /[\u0100-\u{10ffff}]/gu, '?'), 'latin1');
  }
  const bytes = Buffer.from(charset === 'utf-16' && text ? `\ufeff${text}` : text, 'utf16le');
  return charset === 'utf-16le' ? bytes : bytes.swap16();
}

function decode(bytes: Uint8Array, charset: string): string {
  if (!charset.startsWith('utf-16')) {
    const text = Buffer.from(bytes).toString('latin1');
    return charset === 'us-ascii' ? text.replace(/\P{ASCII}/gu, '\ufffd') : text;
  }
  const marked = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-16be';
  return new TextDecoder(charset === 'utf-16' ? marked : charset, { ignoreBOM: charset !== 'utf-16' }).decode(bytes);
}

/** Functions on text that DuckDB lacks, or computes on bytes instead of characters. */
export const TEXT_KERNELS = {
  soundex: plainKernel(soundex),
  levenshtein: plainKernel(levenshtein),
  conv: plainKernel(conv),
  encode: plainKernel(encode),
  decode: plainKernel(decode),
};
