import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { PLACES } from '../../data/taxi-features.js';
import { taxiTrips } from '../../data/trips.js';
import { type Bench, sqlText } from '../../harness/bench.js';
import type { Contender } from '../../harness/case.js';

const ENDS = ['pickup', 'dropoff'];
const [LANDMARKS, BOROUGHS] = [Object.entries(PLACES).slice(0, 4), Object.entries(PLACES).slice(4)];

/** Valid in both Spark's SQL and DuckDB's, as are the queries made of it. */
export const HAVERSINE = `0.6213712 * 12742 * asin(sqrt(pow(sin(radians(dropoff_latitude - pickup_latitude) / 2), 2)
  + cos(radians(pickup_latitude)) * cos(radians(dropoff_latitude)) * pow(sin(radians(dropoff_longitude - pickup_longitude) / 2), 2)))`;

const inside = (end: string, [west, east, south, north]: readonly number[]): string =>
  `${end}_longitude BETWEEN ${west} AND ${east} AND ${end}_latitude BETWEEN ${south} AND ${north}`;

const BUILT_IN = [
  `${HAVERSINE} AS distance`,
  ...ENDS.flatMap((end) => LANDMARKS.map(([name, box]) => `CAST(${inside(end, box)} AS INT) AS ${end}_${name}`)),
  ...ENDS.map(
    (end) =>
      `CASE ${BOROUGHS.map(([name, box]) => `WHEN ${inside(end, box)} THEN '${name}'`).join(' ')} ELSE 'others' END AS ${end}_borough`,
  ),
];

const BY_FUNCTION = [
  'distance(pickup_longitude, pickup_latitude, dropoff_longitude, dropoff_latitude) AS distance',
  ...ENDS.flatMap((end) =>
    LANDMARKS.map(([name]) => `in_${name}(${end}_longitude, ${end}_latitude) AS ${end}_${name}`),
  ),
  ...ENDS.map((end) => `borough(${end}_longitude, ${end}_latitude) AS ${end}_borough`),
];

const query = (features: readonly string[], weekdayOffset = 0): string =>
  `SELECT *, dayofmonth(pickup_datetime) AS day, hour(pickup_datetime) AS hour, dayofweek(pickup_datetime) + ${weekdayOffset} AS weekday,
     month(pickup_datetime) AS month, year(pickup_datetime) AS year, ${features.join(', ')}
   FROM trips WHERE fare_amount BETWEEN 2.5 AND 100 AND passenger_count BETWEEN 1 AND 6 AND ${ENDS.map((end) => inside(end, [-76, -72, 38.5, 42.5])).join(' AND ')}`;

/** Each cleans the trips, adds the features and writes Parquet. Mastic infers the types; the peers are told them. */
export async function taxiContenders(bench: Bench): Promise<Contender[]> {
  const input = await taxiTrips(bench, bench.rows(5_000_000));
  const python = await bench.python('pyspark', 'pandas', 'pyarrow');
  const places = JSON.stringify({ landmarks: LANDMARKS, boroughs: BOROUGHS });
  const trips = `FROM read_csv(${sqlText(input)}, types = {'key': 'VARCHAR', 'pickup_datetime': 'TIMESTAMP'})`;
  const commands: Record<string, Contender['command']> = {
    Mastic: (out) => bench.job('taxi/features.ts', out, { input, places, query: query(BUILT_IN) }),
    'Mastic, JavaScript': (out) => bench.job('taxi/features.ts', out, { input, places, query: query(BY_FUNCTION) }),
    DuckDB: (out) =>
      bench.node(
        'duckdb.ts',
        `COPY (WITH trips AS (${trips}) ${query(BUILT_IN, 1)}) TO ${sqlText(join(out, 'features/part.parquet'))}`,
      ),
    Spark: (out) => python('taxi/features.py', input, join(out, 'features'), query(BUILT_IN), places),
    'Spark, Python': (out) => python('taxi/features.py', input, join(out, 'features'), query(BY_FUNCTION), places),
  };
  return Object.entries(commands).map(([name, command]) => ({
    name,
    command,
    maxRuns: name === 'Spark, Python' ? 1 : undefined,
    before: (out) => mkdir(join(out, 'features')),
    answer: (out) =>
      bench.sql(`SELECT count(*) AS rows, avg(distance) AS miles, sum(pickup_jfk) AS fromJfk, sum(weekday) AS weekdays,
        count_if(dropoff_borough = 'queens') AS toQueens FROM ${sqlText(join(out, 'features/*.parquet'))}`),
  }));
}
