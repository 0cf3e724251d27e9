// Fails when a room imports something that the architecture does not allow it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const belowRuntime = ['transforms', 'storage', 'engine', 'ml', 'crawler'];
const MAY_IMPORT = {
  transforms: [],
  storage: ['transforms'],
  engine: ['transforms', 'storage'],
  ml: ['transforms'],
  crawler: ['transforms', 'storage', 'engine'],
  runtime: belowRuntime,
  console: ['runtime', ...belowRuntime],
  cli: ['index.js', 'console', 'runtime', ...belowRuntime],
  infra: ['runtime'],
  jobs: [],
};
const RESERVED_PACKAGES = [
  { pattern: /^@duckdb\//, rooms: ['engine'] },
  { pattern: /^@aws-sdk\//, rooms: ['storage', 'crawler', 'runtime'] },
  { pattern: /^mastic($|\/)/, rooms: ['jobs'] },
  { pattern: /^#/, rooms: [] },
];
const IO_MODULES = /^(node:)?(fs|net|http|https|child_process|worker_threads)($|\/)/;
const IMPORT = /^(?:import|export)\b[^'`;]*?\bfrom '([^']+)'|^import '([^']+)'|\bimport\('([^']+)'\)/gm;

function isAllowed(root, room, file, target) {
  if (target.startsWith('.')) {
    const [targetRoom] = relative(root, join(dirname(file), target)).split(sep);
    return targetRoom === room || MAY_IMPORT[room].includes(targetRoom);
  }
  if (room === 'transforms' && IO_MODULES.test(target)) return false;
  return RESERVED_PACKAGES.every(({ pattern, rooms }) => !pattern.test(target) || rooms.includes(room));
}

const root = process.argv[2] ?? '.';
for (const room of Object.keys(MAY_IMPORT).filter((name) => existsSync(join(root, name)))) {
  for (const name of readdirSync(join(root, room), { recursive: true }).filter((path) => path.endsWith('.ts'))) {
    const file = join(root, room, name);
    for (const match of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      const target = match[1] ?? match[2] ?? match[3];
      if (isAllowed(root, room, file, target)) continue;
      console.error(`${file}: ${room}/ may not import '${target}'`);
      process.exitCode = 1;
    }
  }
}
