// Bundles the charting library into one file of dist/, with the licence of every package that it takes code from.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const OUTPUT = 'dist/console/charts/library.js';

const { metafile, outputFiles } = await build({
  entryPoints: ['console/charts/library.ts'],
  outfile: OUTPUT,
  bundle: true,
  format: 'esm',
  minify: true,
  metafile: true,
  write: false,
});
const used = Object.entries(metafile.outputs[OUTPUT].inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0);
const packages = new Set(used.flatMap(([file]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
const licences = [...packages].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(join(folder, file), 'utf8')}`;
});
writeFileSync(OUTPUT, `${outputFiles[0].text}// For licences, see library.licences.txt.\n`);
writeFileSync(OUTPUT.replace(/js$/, 'licences.txt'), licences.join('\n---\n\n'));
