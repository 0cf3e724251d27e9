import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { invalidArgument } from '../transforms/errors.js';

const MASTIC = resolve(fileURLToPath(new URL('../..', import.meta.url)));
const TEMPLATE = join(MASTIC, 'template');
/** A project takes the versions of these that Mastic is built with. */
const TOOLS = ['@types/node', 'aws-cdk', 'aws-cdk-lib', 'constructs', 'typescript'];

/** Writes the template into a folder, and returns its files. If any of them is there already, it writes none. */
export function writeProject(folder: string): string[] {
  const files = new Map([['package.json', manifest(folder)], ...templateFiles()]);
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw invalidArgument(`${folder} is a file`, 'Name a folder, new or empty.');
  const taken = [...files.keys()].filter((name) => existsSync(join(folder, name)));
  if (taken.length > 0)
    throw invalidArgument(`${folder} already has ${taken.join(', ')}`, 'Name a new folder. Nothing was written.');
  for (const [name, text] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { flag: 'wx' });
  }
  return [...files.keys()];
}

/** npm leaves `.gitignore` and `.npmrc` out of a package, so the template spells a leading dot as `_`. */
function templateFiles(): [name: string, text: string][] {
  return readdirSync(TEMPLATE, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(join(TEMPLATE, name)).isFile())
    .sort()
    .map((name) => [name.replace(/^_/, '.'), readFileSync(join(TEMPLATE, name), 'utf8')]);
}

function manifest(folder: string): string {
  const { devDependencies, engines } = JSON.parse(readFileSync(join(MASTIC, 'package.json'), 'utf8'));
  const name = basename(resolve(folder))
    .toLowerCase()
    .replace(/[^a-z0-9-]+/g, '-')
    .replace(/^-+|-+$/g, '');
  const project = {
    // A package called mastic would import itself.
    name: name === '' || name === 'mastic' ? 'mastic-jobs' : name,
    private: true,
    type: 'module',
    engines,
    scripts: { start: 'mastic run daily-sales', test: 'node --test', typecheck: 'tsc' },
    dependencies: { mastic: `file:${MASTIC}` },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, devDependencies[tool]])),
  };
  return `${JSON.stringify(project, null, 2)}\n`;
}
