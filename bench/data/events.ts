import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Bench, sqlText } from '../harness/bench.js';
import { rowNumbers, uniform } from './random.js';

/** About 1 GB of them. */
export const EVENTS_PER_GB = 2_100_000;
const EVENTS_PER_FILE = 262_500;
const USERS = 22_278;

/** In thousandths of a real log. The rest are NextSong. */
const PAGE_SHARES = {
  Home: 50,
  'Thumbs Up': 44,
  'Add to Playlist': 23,
  'Add Friend': 15,
  'Roll Advert': 14,
  Login: 11,
  Logout: 11,
  'Thumbs Down': 9,
  Downgrade: 7,
  Help: 6,
  Settings: 5,
  About: 3,
  Upgrade: 2,
  'Save Settings': 1,
  Error: 0.9,
  'Submit Upgrade': 0.5,
  'Submit Downgrade': 0.2,
  Cancel: 0.2,
  'Cancellation Confirmation': 0.2,
};

function eventsSql(count: number, first: number): string {
  let below = 0;
  const pages = Object.entries(PAGE_SHARES).map(([page, share]) => {
    below += share / 1000;
    return `WHEN draw < ${below} THEN '${page}'`;
  });
  const ifSong = (sql: string): string => `CASE WHEN page = 'NextSong' THEN ${sql} END`;
  return `WITH drawn AS (
      SELECT i, floor(${USERS} * pow(${uniform('user')}, 2))::BIGINT AS person, floor(50000 * ${uniform('song')})::BIGINT AS track, ${uniform('page')} AS draw
      FROM ${rowNumbers(count, first)}),
    paged AS (SELECT *, CASE ${pages.join(' ')} ELSE 'NextSong' END AS page FROM drawn)
    SELECT ${ifSong("'Artist ' || track % 9000")} AS artist, 'Logged In' AS auth, 'First' || person % 900 AS firstName,
      CASE WHEN person % 2 = 0 THEN 'F' ELSE 'M' END AS gender, i % 120 AS itemInSession, 'Last' || person % 1100 AS lastName,
      ${ifSong(`round(90 + 320 * ${uniform('length')}, 5)`)} AS length, CASE WHEN person % 5 = 0 THEN 'free' ELSE 'paid' END AS level,
      'Metropolitan Area ' || person % 800 || ', ST' AS location, CASE WHEN page = 'NextSong' THEN 'PUT' ELSE 'GET' END AS method, page,
      (1535000000000 + person * 150000)::DOUBLE AS registration, i // 120 AS sessionId, ${ifSong("'The Song Numbered ' || track")} AS song,
      200 AS status, 1538352000000 + i * 200 AS ts,
      '"Mozilla/5.0 (Windows NT 6.' || person % 4 || '; WOW64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/36.0.1985.143 Safari/537.36"' AS userAgent,
      CASE WHEN page = 'Login' THEN '' ELSE person::VARCHAR END AS userId
    FROM paged`;
}

/** A folder `events` of a music service's log, as JSON lines with its 18 fields, in files of about 128 MB. */
export async function eventLog(bench: Bench, count: number): Promise<string> {
  const root = await bench.folder('events', eventsSql(count, 0), async (folder) => {
    await mkdir(join(folder, 'events'));
    for (let first = 0; first < count; first += EVENTS_PER_FILE) {
      const file = join(folder, 'events', `part-${String(first / EVENTS_PER_FILE).padStart(4, '0')}.json`);
      await bench.sql(`COPY (${eventsSql(Math.min(EVENTS_PER_FILE, count - first), first)}) TO ${sqlText(file)}`);
    }
  });
  return join(root, 'events');
}
