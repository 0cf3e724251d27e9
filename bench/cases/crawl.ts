import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Bench } from '../harness/bench.js';
import type { BenchCase, Contender } from '../harness/case.js';

const FILES_PER_DAY = 50;
const RECORDS_PER_FILE = 20;
const [MANY, FEW, AGAIN] = ['10,000 files', '1,000 files', '10,000 files, again'];

function eventFiles(bench: Bench, count: number): Promise<string> {
  return bench.folder('small-files', [count, FILES_PER_DAY, RECORDS_PER_FILE], async (root) => {
    for (let file = 0; file < count; file++) {
      const folder = join(root, 'events', `day=${Math.floor(file / FILES_PER_DAY)}`);
      const records = Array.from({ length: RECORDS_PER_FILE }, (_, index) => {
        const id = file * RECORDS_PER_FILE + index;
        return `${JSON.stringify({ id, page: `page-${id % 7}`, seconds: (id % 1000) / 8, user: { id: id % 97 } })}\n`;
      });
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, `part-${file}.json`), records.join(''));
    }
  });
}

async function crawler(bench: Bench, name: string, fullCount: number): Promise<Contender> {
  const count = bench.rows(fullCount);
  const folder = await eventFiles(bench, count);
  return {
    name,
    command: (lake) => bench.mastic('crawl', folder, '--database', 'bench', '--lake', lake),
    async answer(lake) {
      const shown = await bench.run(bench.mastic('catalog', 'show', 'bench.events', '--lake', lake, '--json'));
      const { columns, files, partitions } = JSON.parse(shown);
      return {
        columns: columns.length,
        shareOfFiles: files / count,
        shareOfPartitions: partitions / Math.ceil(count / FILES_PER_DAY),
      };
    },
  };
}

export default {
  title: 'Crawling small JSON files in daily partitions',
  async prepare(bench) {
    const many = await crawler(bench, MANY, 10_000);
    const again: Contender = { ...many, name: AGAIN, before: (lake) => bench.run(many.command(lake)) };
    return [many, await crawler(bench, FEW, 1000), again];
  },
  agreements: { columns: {}, shareOfFiles: {}, shareOfPartitions: {} },
  targets: [{ against: FEW, atMostTimes: 12 }],
} satisfies BenchCase;
