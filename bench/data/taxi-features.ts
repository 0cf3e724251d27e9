import type { Bench } from '../harness/bench.js';
import { normal, rowNumbers, uniform } from './random.js';

type Box = readonly [west: number, east: number, south: number, north: number];

export const PLACES: Record<string, Box> = {
  jfk: [-73.8352, -73.7401, 40.6195, 40.6659],
  newark: [-74.1925, -74.1531, 40.67, 40.7081],
  laguardia: [-73.8895, -73.855, 40.7664, 40.7931],
  downtown: [-74.0194, -73.9716, 40.6997, 40.7427],
  manhattan: [-74.0479, -73.9067, 40.6829, 40.882],
  queens: [-73.963, -73.7004, 40.5431, 40.8007],
  brooklyn: [-74.0421, -73.8334, 40.5707, 40.7395],
  bronx: [-73.9339, -73.7654, 40.7855, 40.9176],
  staten_island: [-74.2558, -74.0522, 40.496, 40.649],
};
const ENDS = ['pickup', 'dropoff'];

/** Most trips start and end around Midtown, and a few at an airport. */
export function positionSql(end: string): string {
  const place = uniform(`${end} place`);
  const near = (axis: string, midtown: number, spread: number, jfk: number, laguardia: number): string => {
    const noise = normal(`${end} ${axis}`);
    return `CASE WHEN ${place} < 0.015 THEN ${jfk} + 0.004 * ${noise} WHEN ${place} < 0.035 THEN ${laguardia} + 0.003 * ${noise}
      WHEN ${place} < 0.12 THEN ${midtown} + 3 * ${spread} * ${noise} ELSE ${midtown} + ${spread} * ${noise} END AS ${end}_${axis}`;
  };
  return `${near('longitude', -73.98, 0.014, -73.785, -73.872)}, ${near('latitude', 40.753, 0.02, 40.645, 40.774)}`;
}

/** A Parquet file of taxi trips as the taxi job's models see them: `fare`, and 29 numeric features. */
export function taxiFeatures(bench: Bench, rowCount: number, first = 0): Promise<string> {
  const part = (name: string, from: number, count: number): string =>
    `${from} + floor(${count} * ${uniform(name)}) AS ${name}`;
  const flags = ENDS.flatMap((end) =>
    Object.entries(PLACES).map(
      ([place, [west, east, south, north]]) =>
        `(${end}_longitude BETWEEN ${west} AND ${east} AND ${end}_latitude BETWEEN ${south} AND ${north})::DOUBLE AS ${end}_${place}`,
    ),
  );
  return bench.file(
    'taxi-features.parquet',
    `WITH trips AS (
       SELECT i, ${ENDS.map(positionSql).join(', ')}, 1 + floor(6 * pow(${uniform('passengers')}, 4)) AS passengers,
              ${part('year', 2009, 7)}, ${part('month', 1, 12)}, ${part('day', 1, 28)}, ${part('weekday', 1, 7)}, ${part('hour', 0, 24)}
       FROM ${rowNumbers(rowCount, first)}),
     features AS (
       SELECT *, ${flags.join(', ')},
              69.1 * sqrt(pow(pickup_latitude - dropoff_latitude, 2) + pow(0.757 * (pickup_longitude - dropoff_longitude), 2)) AS miles
       FROM trips)
     SELECT * EXCLUDE (i), round(least(100, greatest(2.5,
       CASE WHEN pickup_jfk * dropoff_manhattan + dropoff_jfk * pickup_manhattan > 0 THEN 50 + 7 * (year > 2012)::INT
            ELSE (3.5 + 3 * miles) * (1 + 0.2 * (year > 2012)::INT) * (1 + 0.12 * (hour BETWEEN 8 AND 19 AND weekday < 6)::INT)
                 + 5 * (pickup_laguardia + dropoff_laguardia) + 17 * dropoff_newark END
       * exp(0.15 * ${normal('traffic')}))), 1) AS fare
     FROM features`,
  );
}
