import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { tempFolder } from './support/files.js';

it('reports each import that a room may not have, and no other', () => {
  const root = tempFolder({
    'transforms/a.ts': "import { x } from './b.js';\nimport { readFile } from 'node:fs/promises';\n",
    'ml/a.ts':
      "import type {\n  Plan,\n} from '../transforms/plan.js';\nconst engine = await import('../engine/engine.js');\n",
    'jobs/a.ts': "import { col } from 'mastic';\nexport { y } from '../runtime/index.js';\n",
  });
  const { status, stderr } = spawnSync(process.execPath, ['scripts/check-rooms.js', root], { encoding: 'utf8' });
  expect([status, stderr.match(/'.*'/g)]).toEqual([
    1,
    ["'node:fs/promises'", "'../engine/engine.js'", "'../runtime/index.js'"],
  ]);
});
