const SPARK_SEED = 42;
const encoder = new TextEncoder();
let bytes = new Uint8Array(256);

const rotate = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));
const mixWord = (word: number): number => Math.imul(rotate(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);

/** Puts the UTF-8 of `text` in `bytes`, and gives its length. The encoder is only worth its call beyond ASCII. */
function encode(text: string): number {
  if (bytes.length < 3 * text.length) bytes = new Uint8Array(6 * text.length);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0x7f) return encoder.encodeInto(text, bytes).written;
    bytes[at] = code;
  }
  return text.length;
}

/** MurmurHash3 x86_32 of the UTF-8 bytes, with Spark's seed, as a signed integer. */
export function murmur3(text: string): number {
  const length = encode(text);
  const whole = length & ~3;
  let hash = SPARK_SEED;
  for (let at = 0; at < whole; at += 4) {
    const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    hash = (Math.imul(rotate(hash ^ mixWord(word), 13), 5) + 0xe6546b64) | 0;
  }
  let tail = 0;
  for (let at = length - 1; at >= whole; at--) tail = (tail << 8) | bytes[at];
  hash ^= mixWord(tail) ^ length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
