import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createContext, type DynamicFrame, type ScriptContext } from 'mastic';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import { writeFiles } from './files.js';

/** One context and lake for a whole test file. `warnings` holds those of the current test. */
export function sharedContext() {
  let files = 0;
  const shared = {
    ctx: undefined as unknown as ScriptContext,
    lake: '',
    warnings: [] as string[],
    /** A path in the lake that nothing has used. */
    newPath: (ending = '') => `data/${++files}${ending}`,
    /** A frame of JSON lines, as the reader sees them. */
    json(...records: unknown[]) {
      const path = shared.newPath('.json');
      const lines = records.map((record) => (typeof record === 'string' ? record : JSON.stringify(record)));
      writeFiles(shared.lake, { [path]: `${lines.join('\n')}\n` });
      return shared.ctx.read.json(path);
    },
  };
  beforeAll(async () => {
    shared.lake = realpathSync(mkdtempSync(join(tmpdir(), 'mastic-test-')));
    shared.ctx = await createContext({ lake: shared.lake, onLog: ({ message }) => shared.warnings.push(message) });
  });
  beforeEach(() => {
    shared.warnings.length = 0;
  });
  afterAll(async () => {
    await shared.ctx.close();
    rmSync(shared.lake, { recursive: true, force: true });
  });
  return shared;
}

/** A frame's columns, as `name type, name type`. */
export const typesOf = async (frame: DynamicFrame) =>
  (await frame.schema()).map(({ name, type }) => `${name} ${type}`).join(', ');
