import type { BenchCase } from '../harness/case.js';

export default {
  title: 'A ten-row job from a .ts file, start to exit',
  async prepare(bench) {
    const input = await bench.file('ten.csv', "SELECT range AS id, 'row ' || range AS name FROM range(10)");
    return [
      { name: 'Mastic', command: (out) => bench.job('small/even.ts', out, { input }) },
      { name: 'Opening DuckDB', command: () => bench.node('duckdb.ts') },
    ];
  },
  agreements: {},
  targets: [{ against: 'Opening DuckDB', atMostTimes: 2.5 }],
} satisfies BenchCase;
