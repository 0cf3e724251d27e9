// `npm run bench [-- CASE…]`: times Mastic beside its peers, and checks that their answers agree.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { Bench } from './harness/bench.js';
import type { BenchCase } from './harness/case.js';
import { contest } from './harness/contest.js';
import { disagreements, report } from './harness/verdict.js';

interface Options {
  readonly runs: number;
  readonly scale: number;
  readonly only?: string;
  readonly list?: boolean;
}

function positive(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number above 0.');
}

async function runCase(name: string, benchCase: BenchCase, { runs: rounds, scale, only = '' }: Options): Promise<void> {
  console.log(`\n## ${name}: ${benchCase.title}${scale === 1 ? '' : `, at ${scale} of that size`}\n`);
  const bench = new Bench(scale);
  const all = await benchCase.prepare(bench);
  const contenders = all.filter((contender) => contender.name.toLowerCase().includes(only.toLowerCase()));
  if (contenders.length === 0) throw new Error(`--only matches none of: ${all.map((own) => own.name).join(', ')}`);
  const runs = await contest(bench, contenders, Math.ceil(rounds));
  const machine = `${bench.threads} cores of ${cpus()[0]?.model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  const versions = [`Node ${process.versions.node}`, ...[...bench.peers].map((peer) => peer.join(' '))].join(', ');
  console.log(`${report(benchCase, runs, all[0].name)}\n- ${machine}. ${versions}.`);
  mkdirSync(join(bench.cache, 'results'), { recursive: true });
  const results = { formatVersion: 1, scale, machine, versions, runs };
  writeFileSync(join(bench.cache, 'results', `${name}.json`), JSON.stringify(results, null, 2));
  if (disagreements(benchCase, runs).length > 0) process.exitCode = 1;
}

const program = new Command('npm run bench --')
  .argument('[cases...]', 'the cases to run; without any, all but the very large ones')
  .option('--runs <count>', 'how often to run each contender', positive, 3)
  .option('--scale <factor>', 'the size of the data, as a share of the full size', positive, 1)
  .option('--only <text>', 'run only the contenders with this in their names')
  .option('--list', 'list the cases')
  .parse();
const options = program.opts<Options>();

const cases = new Map<string, BenchCase>();
for (const file of readdirSync('bench/cases').sort()) {
  const name = file.replace(/\.ts$/, '');
  cases.set(name, (await import(`./cases/${name}.js`)).default);
}
const unknown = program.args.find((name) => !cases.has(name));
if (unknown) program.error(`There is no case "${unknown}". Cases: ${[...cases.keys()].join(', ')}.`, { exitCode: 2 });

for (const [name, benchCase] of cases) {
  if (options.list) {
    console.log(`${name.padEnd(20)} ${benchCase.title}${benchCase.onRequest ? ' (only when named)' : ''}`);
  } else if (program.args.length > 0 ? program.args.includes(name) : !benchCase.onRequest) {
    await runCase(name, benchCase, options).catch((error: Error) => {
      console.error(`${name} failed: ${error.message}`);
      process.exitCode = 1;
    });
  }
}
