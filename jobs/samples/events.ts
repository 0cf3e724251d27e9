import type { Sample } from '../support/input.js';
import { Random, rounded, sigmoid } from './random.js';

/** The share of each page, in percent, for a listener who is neither pleased nor put off. */
const PAGES = {
  NextSong: 80,
  Home: 5,
  'Thumbs Up': 4.4,
  'Add to Playlist': 2.3,
  'Add Friend': 1.5,
  'Roll Advert': 1.4,
  Login: 1.1,
  Logout: 1.1,
  'Thumbs Down': 0.9,
  Downgrade: 0.7,
  Help: 0.6,
  Settings: 0.5,
  About: 0.3,
  Upgrade: 0.2,
  'Save Settings': 0.1,
  Error: 0.09,
  'Submit Upgrade': 0.06,
  Register: 0.006,
  'Submit Registration': 0.002,
};
const SIGNED_OUT = new Set(['Login', 'Register', 'Submit Registration']);
const CHANGES = /^(NextSong|Thumbs|Add|Log|Submit|Save|Cancel$)/;
const CITIES = [
  'Austin-Round Rock, TX',
  'Fresno, CA',
  'Tampa-St. Petersburg-Clearwater, FL',
  'Chicago-Naperville-Elgin, IL-IN-WI',
  'Albany, NY',
];
const BROWSERS = [
  '"Mozilla/5.0 (Windows NT 6.1) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/36.0 Safari/537.36"',
  '"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_9) AppleWebKit/537.77 (KHTML, like Gecko) Version/7.0 Safari/537.77"',
  'Mozilla/5.0 (X11; Linux x86_64; rv:31.0) Gecko/20100101 Firefox/31.0',
  'Mozilla/5.0 (compatible; MSIE 10.0; Windows NT 6.1; Trident/6.0)',
];
const DAY_MILLIS = 86_400_000;
const START = Date.UTC(2018, 9, 1);
const NOBODY = {
  firstName: null,
  gender: null,
  lastName: null,
  location: null,
  registration: null,
  userAgent: null,
  userId: '',
};

/** The pages that one listener sees. Those who are put off give more thumbs down, and are likelier to downgrade or leave. */
function pagesOf(random: Random, meanEvents: number): string[] {
  const [putOff, keen] = [random.normal(), random.normal()];
  const weights = { ...PAGES };
  for (const page of ['Thumbs Down', 'Roll Advert', 'Downgrade'] as const)
    weights[page] *= Math.exp(0.7 * putOff - 0.25);
  weights['Thumbs Up'] *= Math.exp(-0.3 * putOff);
  const pages: string[] = Array.from({ length: Math.ceil(meanEvents * Math.exp(0.7 * keen - 0.245)) }, () =>
    random.weighted(weights),
  );
  if (random.chance(sigmoid(1.8 * putOff + 1.2 * keen - 2.1)))
    pages[random.integer(0, pages.length - 1)] = 'Submit Downgrade';
  if (random.chance(sigmoid(2 * putOff - 0.8 * keen - 2))) pages.push('Cancel', 'Cancellation Confirmation');
  return pages;
}

/** A music service's event log, listener by listener. 22,278 listeners with 1,180 events each are its full size. */
export function* events(seed: number, listeners: number, meanEvents: number): Generator<object> {
  const random = new Random(seed);
  let sessionId = 0;
  for (let id = 1; id <= listeners; id++) {
    const listener = {
      firstName: `First${id}`,
      gender: random.pick(['F', 'M']),
      lastName: `Last${id}`,
      location: random.pick(CITIES),
      registration: START - random.integer(0, 200 * DAY_MILLIS),
      userAgent: random.pick(BROWSERS),
      userId: String(id),
    };
    let [level, ts, itemInSession] = [random.pick(['free', 'paid']), START, 0];
    for (const page of pagesOf(random, meanEvents)) {
      if (ts === START || random.chance(0.02))
        [sessionId, itemInSession, ts] = [sessionId + 1, 0, ts + random.integer(1, 3 * DAY_MILLIS)];
      const length = page === 'NextSong' ? rounded(Math.exp(random.normal(5.45, 0.35)), 5) : null;
      const isSignedOut = SIGNED_OUT.has(page);
      yield {
        artist: length && `Artist ${Math.floor(3000 * random.uniform() ** 2)}`,
        auth: isSignedOut ? 'Logged Out' : 'Logged In',
        itemInSession: itemInSession++,
        length,
        level,
        method: CHANGES.test(page) ? 'PUT' : 'GET',
        page,
        sessionId,
        song: length && `Song ${random.integer(1, 50_000)}`,
        status: page === 'Error' ? 404 : CHANGES.test(page) && !length ? 307 : 200,
        ts: random.chance(0.0002) ? 0 : ts,
        ...(isSignedOut ? NOBODY : listener),
      };
      ts += Math.round(1000 * (length ?? 5));
      if (page.startsWith('Submit') && !isSignedOut) level = page === 'Submit Upgrade' ? 'paid' : 'free';
    }
  }
}

export const EVENTS: Sample = {
  schema:
    'artist string, auth string, firstName string, gender string, itemInSession long, lastName string, length double, ' +
    'level string, location string, method string, page string, registration long, sessionId long, song string, ' +
    'status long, ts long, userAgent string, userId string',
  rows: (seed) => events(seed, 400, 200),
};
