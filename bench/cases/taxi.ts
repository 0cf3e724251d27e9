import type { BenchCase } from '../harness/case.js';
import { taxiContenders } from '../programs/taxi/contenders.js';

export default {
  title: 'Taxi cleaning and features, 5 million CSV rows to Parquet',
  prepare: taxiContenders,
  agreements: { rows: {}, miles: { withinShare: 1e-9 }, fromJfk: {}, weekdays: {}, toQueens: {} },
  targets: [
    { against: 'Spark', timesAsFast: 3 },
    { of: 'Mastic, JavaScript', against: 'Spark, Python', timesAsFast: 10 },
    { against: 'DuckDB', atMostTimes: 1.5 },
  ],
} satisfies BenchCase;
