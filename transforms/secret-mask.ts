const MASK = '***';
/** Masking anything shorter would blot out ordinary words and numbers. */
export const SHORTEST_SECRET = 6;
const SHORTEST_CUT_START = 4;
/** What a database's secret holds beside its credentials: words such as `postgres`, which paths and names share. */
const PLAIN_KEYS = new Set(['engine', 'dbname', 'dbInstanceIdentifier', 'dbClusterIdentifier']);

/** Every spelling of every secret that this process has read, longest first. */
let spellings: readonly string[] = [];

/** From now on, `maskSecrets` hides this value, each of its lines and, if it is JSON, each text in it. */
export function rememberSecret(value: string): void {
  const parts = [value, ...textsIn(value)].flatMap((text) => [text, ...text.split('\n').map((line) => line.trim())]);
  const added = parts.filter((part) => part.length >= SHORTEST_SECRET).flatMap(spellingsOf);
  spellings = [...new Set([...spellings, ...added])].sort((a, b) => b.length - a.length);
}

/** The text with `***` for each secret, and for the start of one where the text was cut short with `…`. */
export function maskSecrets(text: string): string {
  const found = spellings.flatMap((secret) => [...wholeIn(text, secret), ...cutIn(text, secret)]);
  if (found.length === 0) return text;
  // Secrets can overlap, so all are found before any is replaced.
  let [masked, done] = ['', 0];
  for (const [start, end] of found.sort(([a], [b]) => a - b)) {
    if (start >= done) masked += text.slice(done, start) + MASK;
    done = Math.max(done, end);
  }
  return masked + text.slice(done);
}

/** Plain data with the secrets masked in every text and key. */
export function maskedJson<T>(value: T): T {
  if (spellings.length === 0) return value;
  if (typeof value === 'string') return maskSecrets(value) as T;
  if (typeof value === 'number' || typeof value === 'bigint')
    return spellings.includes(String(value)) ? (MASK as T) : value;
  if (Array.isArray(value)) return value.map(maskedJson) as T;
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [maskSecrets(key), maskedJson(item)])) as T;
}

type Span = readonly [start: number, end: number];

function* wholeIn(text: string, secret: string): Iterable<Span> {
  for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + 1)) yield [at, at + secret.length];
}

function* cutIn(text: string, secret: string): Iterable<Span> {
  for (const [start] of wholeIn(text, secret.slice(0, SHORTEST_CUT_START))) {
    const cut = text.indexOf('…', start + SHORTEST_CUT_START);
    if (cut < 0) return;
    if (cut - start < secret.length && secret.startsWith(text.slice(start, cut))) yield [start, cut];
  }
}

function textsIn(value: string): string[] {
  const texts: string[] = [];
  try {
    JSON.parse(value, (key, item) => {
      if (typeof item === 'string' && !PLAIN_KEYS.has(key)) texts.push(item);
      return item;
    });
  } catch {
    return [];
  }
  return texts;
}

/** As it stands, and as JSON, JSON within JSON, SQL, a URL and a header carry it. */
function spellingsOf(text: string): string[] {
  const inJson = (plain: string): string => JSON.stringify(plain).slice(1, -1);
  const bytes = Buffer.from(text);
  return [
    text,
    inJson(text),
    inJson(inJson(text)),
    text.replaceAll("'", "''"),
    encodeURIComponent(bytes.toString()),
    new URLSearchParams([['', text]]).toString().slice(1),
    bytes.toString('base64'),
  ];
}
