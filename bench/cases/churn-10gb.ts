import { EVENTS_PER_GB, eventLog } from '../data/events.js';
import type { BenchCase, Contender } from '../harness/case.js';
import { judgeFeatures, masticChurn } from '../programs/churn/contenders.js';

export default {
  title: 'Churn features on 10 GB and on 1 GB, each with --memory 1GB',
  onRequest: true,
  async prepare(bench) {
    const sized = async (gigabytes: number): Promise<Contender> => {
      const count = bench.rows(gigabytes * EVENTS_PER_GB);
      return {
        ...masticChurn(bench, `${gigabytes} GB`, await eventLog(bench, count), '--memory', '1GB'),
        answer: async (out) => ({ shareOfSongs: (await judgeFeatures(bench, out)).songs / count }),
      };
    };
    return [await sized(10), await sized(1)];
  },
  agreements: { shareOfSongs: { within: 0.002 } },
  targets: [
    { against: '1 GB', atMostTimes: 11 },
    { against: '1 GB', atMostTimes: 1.5, measure: 'peakBytes' },
  ],
} satisfies BenchCase;
