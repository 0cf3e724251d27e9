import { EVENTS_PER_GB, eventLog } from '../data/events.js';
import type { BenchCase } from '../harness/case.js';
import { CHURN_AGREEMENTS, churnPeers, masticChurn } from '../programs/churn/contenders.js';

export default {
  title: 'Churn features, 1 GB of JSON lines to Parquet, from a crawled table',
  async prepare(bench) {
    const events = await eventLog(bench, bench.rows(EVENTS_PER_GB));
    const { duckdb, polars } = await churnPeers(bench, events);
    const before = (lake: string): Promise<string> =>
      bench.run(bench.mastic('crawl', events, '--database', 'raw', '--lake', lake));
    return [{ ...masticChurn(bench, 'Mastic', 'raw.events'), before }, duckdb, polars];
  },
  agreements: CHURN_AGREEMENTS,
  targets: [
    { against: 'DuckDB', atMostTimes: 1.2 },
    { against: 'Polars', atMostTimes: 1 },
  ],
} satisfies BenchCase;
