import { rowNumbers } from '../data/random.js';
import { positionSql } from '../data/taxi-features.js';
import type { BenchCase } from '../harness/case.js';
import { HAVERSINE } from '../programs/taxi/contenders.js';

export default {
  title: 'The mean haversine distance of 20 million Parquet rows, as a udf and as SQL',
  async prepare(bench) {
    const input = await bench.file(
      'positions.parquet',
      `SELECT ${positionSql('pickup')}, ${positionSql('dropoff')} FROM ${rowNumbers(bench.rows(20_000_000))}`,
    );
    const formulas = {
      udf: 'distance(pickup_longitude, pickup_latitude, dropoff_longitude, dropoff_latitude)',
      SQL: HAVERSINE,
    };
    return Object.entries(formulas).map(([name, formula]) => ({
      name,
      command: (out) => bench.job('taxi/mean-distance.ts', out, { input, formula }),
    }));
  },
  agreements: { miles: { withinShare: 1e-9 } },
  targets: [{ against: 'SQL', atMostTimes: 1.5 }],
} satisfies BenchCase;
