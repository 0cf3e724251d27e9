import { resolve } from 'node:path';
import { describe } from 'vitest';

const root = process.env.MASTIC_TEST_DATA;

export const publicData = (path: string) => resolve(root ?? '', path);

/** A suite that reads the public data sets. Without them it is skipped, and says so. */
export function describeWithPublicData(name: string, suite: () => void) {
  if (!root) process.stderr.write(`Skipped "${name}": set MASTIC_TEST_DATA to the folder of public data sets.\n`);
  describe.skipIf(!root)(name, suite);
}
