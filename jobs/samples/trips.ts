import type { Sample } from '../support/input.js';
import { haversineMiles } from '../taxi/places.js';
import { Random, rounded } from './random.js';

/** Longitude, latitude, and the spread around them. */
const AREAS = {
  midtown: [-73.98, 40.755, 0.014],
  downtown: [-74.0, 40.722, 0.009],
  uptown: [-73.96, 40.785, 0.014],
  brooklyn: [-73.96, 40.68, 0.018],
  jfk: [-73.782, 40.645, 0.004],
  laguardia: [-73.87, 40.773, 0.003],
  newark: [-74.178, 40.693, 0.003],
};
const SHARES = { midtown: 52, downtown: 18, uptown: 20, brooklyn: 6, jfk: 1.5, laguardia: 2.3, newark: 0.2 };
const [FIRST_SECOND, LAST_SECOND] = [Date.UTC(2009, 0, 1) / 1000, Date.UTC(2015, 6, 1) / 1000];

function place(random: Random): { area: string; point: [number, number] } {
  const area = random.weighted(SHARES);
  const [longitude, latitude, spread] = AREAS[area];
  return { area, point: [rounded(random.normal(longitude, spread), 6), rounded(random.normal(latitude, spread), 6)] };
}

/** Trips with Kaggle's columns. As in the real file, a few have no position, no passengers or a negative fare. */
export function* trips(seed: number, count: number): Generator<object> {
  const random = new Random(seed);
  for (let id = 0; id < count; id++) {
    const [from, to] = [place(random), place(random)];
    const time = new Date(1000 * random.integer(FIRST_SECOND, LAST_SECOND));
    const rate = time.getUTCFullYear() > 2012 ? 3.9 : 3.2;
    const metered = 3 + rate * haversineMiles(...from.point, ...to.point) * Math.exp(random.normal(0, 0.18));
    const fare = (from.area === 'jfk') !== (to.area === 'jfk') ? 13.5 * rate : metered;
    const isLost = random.chance(0.02);
    yield {
      key: `${time.toISOString().slice(0, 19).replace('T', ' ')}.${String(id).padStart(9, '0')}`,
      fare_amount: random.chance(0.0005) ? -2.5 : rounded(fare, 1),
      pickup_datetime: time,
      pickup_longitude: isLost ? 0 : from.point[0],
      pickup_latitude: isLost ? 0 : from.point[1],
      dropoff_longitude: random.chance(0.001) ? null : to.point[0],
      dropoff_latitude: to.point[1],
      passenger_count: Number(random.weighted({ 0: 0.3, 1: 69, 2: 15, 3: 4.5, 4: 2, 5: 7, 6: 2.2 })),
    };
  }
}

export const TRIPS: Sample = {
  schema:
    'key string, fare_amount double, pickup_datetime timestamp, pickup_longitude double, pickup_latitude double, ' +
    'dropoff_longitude double, dropoff_latitude double, passenger_count int',
  rows: (seed) => trips(seed, 10_000),
};
