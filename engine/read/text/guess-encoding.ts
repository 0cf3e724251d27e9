/** UTF-8 in which a few bytes were written in the Western code page. */
export const MIXED_UTF8 = 'utf-8+windows-1252';

/** One well-formed multi-byte UTF-8 character, in text that has a character for each byte. */
export const UTF8_SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}/g;

const BYTE_ORDER_MARKS = [
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-8', 'efbbbf'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
] as const;

/** The encoding that the start of a file makes plain: by a byte-order mark, or by UTF-16's zero bytes. */
export function markedEncoding(bytes: Buffer, onlyByMark = false): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark));
  if (marked || onlyByMark) return marked?.[0];
  const pairs = Math.min(bytes.length >> 1, 200);
  const zeros = [0, 0];
  for (let at = 0; at < pairs * 2; at++) if (bytes[at] === 0) zeros[at % 2]++;
  if (zeros[1] > pairs / 2 && zeros[0] <= pairs / 20) return 'utf-16le';
  return zeros[0] > pairs / 2 && zeros[1] <= pairs / 20 ? 'utf-16be' : undefined;
}

/** For each code page, in order of preference: what ordinary words in it look like. */
const CODE_PAGES: readonly (readonly [name: string, natural: RegExp])[] = [
  [
    'windows-1252',
    /(?<![^\0-\x7f])(?:[À-ÖØ-öø-ÿŒœŠšŽž]{1,2}|[€°«»ºµ×·–—‘’“”„…•™\xa0]{1,2}|[£¥±§©®ª²³¼½¾](?![a-z])|(?<![A-Za-z])[¿¡])(?![^\0-\x7f])/g,
  ],
  ['windows-1250', /(?<![^\0-\x7f])[ÁÂÄÇÉËÍÎÓÔÖÚÜÝßáâäçéëíîóôöúüýĂ-ž]{1,3}(?![^\0-\x7f])/g],
  ['windows-1251', /(?<![\p{L}])(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]{2,})(?![\p{L}])/gu],
  ['shift_jis', /[\u4e00-\u9fff]*[\u3041-\u30ff][\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5e]*/g],
  ['euc-kr', /(?<![\u4e00-\u9fff])[\uac00-\ud7a3]+(?![\u4e00-\u9fff\uac00-\ud7a3])/g],
  ['gb18030', /(?<![A-Za-z])[\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]{2,}/g],
];
const MOST_WORDS = 2000;
/** From this many bytes outside ASCII, letter statistics say more than the look of single words. */
const ENOUGH_FOR_STATISTICS = 40;
const CONFIDENT = 60;

/** The likeliest encoding of bytes that are not UTF-8. */
export async function guessCodePage(bytes: Buffer): Promise<string> {
  const words = bytes
    .toString('latin1')
    .split(/[\0-\x2f\x3a-\x3f]+/)
    .filter((word) => /[\x80-\xff]/.test(word))
    .slice(0, MOST_WORDS)
    .join(' ');
  const foreign = countForeign(words);
  const stray = countForeign(words.replace(UTF8_SEQUENCE, ''));
  if (stray <= foreign / 3) return MIXED_UTF8;

  const { default: iconv } = await import('iconv-lite');
  const sample = Buffer.from(words, 'latin1');
  const scores = CODE_PAGES.map(([name, natural]) => {
    const text = iconv.decode(sample, name);
    const [all, odd] = [countForeign(text), countForeign(text.replace(natural, ''))];
    return { name, score: 1 - (odd + 2 * (text.split('\ufffd').length - 1)) / all };
  });
  // Rare letters and marks are to be expected in any text, so a near tie goes to the commoner code page.
  const top = Math.max(...scores.map(({ score }) => score));
  const best = scores.find(({ score }) => score >= top - 0.1) ?? scores[0];
  const isLatin = best === scores[0] || best === scores[1];
  const inLatinWords = countForeign(words.replace(/[\x80-\xff]{4,}|[\x81-\x9f][\x40-\xfc][\x81-\x9f]./g, ''));
  if (foreign >= ENOUGH_FOR_STATISTICS && !(isLatin && top > 0.9)) {
    const { analyse } = await import('chardet');
    const [{ name, confidence }] = analyse(sample);
    const plausible = confidence >= CONFIDENT && !/^(UTF|ISO-2022|ASCII)/.test(name) && iconv.encodingExists(name);
    if (plausible) return name.toLowerCase().replace(/^iso-8859-1$/, 'windows-1252');
  }
  return top < 0.6 && inLatinWords > foreign / 2 ? 'windows-1252' : best.name;
}

const countForeign = (text: string): number => text.replace(/[\0-\x7f]+/g, '').length;
