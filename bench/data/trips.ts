import type { Bench } from '../harness/bench.js';
import { normal, rowNumbers, uniform } from './random.js';
import { positionSql } from './taxi-features.js';

/** A CSV file of taxi trips with Kaggle's eight columns. As in the real ones, one in fifty starts at 0, 0. */
export function taxiTrips(bench: Bench, count: number): Promise<string> {
  const coordinate = (name: string): string => `CASE WHEN i % 50 = 0 THEN 0 ELSE round(${name}, 6) END AS ${name}`;
  return bench.file(
    'trips.csv',
    `WITH trips AS (
       SELECT i, ${positionSql('pickup')}, ${positionSql('dropoff')},
              strftime(TIMESTAMP '2009-01-01' + to_seconds(floor(205000000 * ${uniform('time')})), '%Y-%m-%d %H:%M:%S') AS time
       FROM ${rowNumbers(count)})
     SELECT time || '.' || lpad((i % 1000)::VARCHAR, 7, '0') AS key,
            round((3.5 + 200 * sqrt(pow(pickup_latitude - dropoff_latitude, 2) + pow(0.757 * (pickup_longitude - dropoff_longitude), 2)))
                  * exp(0.15 * ${normal('traffic')}), 1) AS fare_amount,
            time || ' UTC' AS pickup_datetime,
            ${['pickup_longitude', 'pickup_latitude', 'dropoff_longitude', 'dropoff_latitude'].map(coordinate)},
            (1 + floor(6 * pow(${uniform('passengers')}, 4)))::INT AS passenger_count
     FROM trips`,
  );
}
