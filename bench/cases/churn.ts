import { EVENTS_PER_GB, eventLog } from '../data/events.js';
import type { BenchCase } from '../harness/case.js';
import { CHURN_AGREEMENTS, churnPeers, masticChurn } from '../programs/churn/contenders.js';

export default {
  title: 'Churn features, 1 GB of JSON lines to Parquet, schema unknown',
  async prepare(bench) {
    const events = await eventLog(bench, bench.rows(EVENTS_PER_GB));
    const { duckdb, spark } = await churnPeers(bench, events);
    return [masticChurn(bench, 'Mastic', events), duckdb, spark];
  },
  agreements: CHURN_AGREEMENTS,
  targets: [
    { against: 'Spark', timesAsFast: 5 },
    { against: 'DuckDB', atMostTimes: 2 },
  ],
} satisfies BenchCase;
