import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { writeFiles } from '../support/files.js';

const pages = [
  ...readdirSync('.').filter((name) => name.endsWith('.md')),
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

it('type-checks every TypeScript sample that is a whole file', () => {
  // Inside the package, so that `mastic` resolves as it does for a user.
  const folder = '.cache/doc-samples';
  const samples = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```ts\n(import [\s\S]*?)^```/gm)].map(([, code], index) => [
      `${page.replace('/', '-')}-${index}.ts`,
      code,
    ]),
  );
  const compilerOptions = {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    noEmit: true,
  };
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFiles(folder, { ...Object.fromEntries(samples), 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  const { status, stdout } = spawnSync('node_modules/.bin/tsc', ['-p', folder], { encoding: 'utf8' });
  expect(samples.length).toBeGreaterThan(4);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});

it('links only to files that exist', () => {
  const broken = pages.flatMap((page) =>
    [
      ...readFileSync(page, 'utf8')
        .replace(/```[\s\S]*?```|`[^`\n]*`/g, '')
        .matchAll(/\]\((?!https?:|#)([^)#]+)/g),
    ]
      .map(([, target]) => join(dirname(page), target))
      .filter((path) => !existsSync(path)),
  );
  expect(broken).toEqual([]);
});
