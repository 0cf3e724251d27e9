import { readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The start of the names of a process's scratch folders. */
export const scratchPrefix = (pid: number): string => `mastic-${pid}-`;

/** Removes what a process that has died left in the temporary folder. Never fails. */
export async function removeScratchOf(pid: number): Promise<void> {
  const names = await readdir(tmpdir()).catch(() => []);
  for (const name of names.filter((each) => each.startsWith(scratchPrefix(pid))))
    await rm(join(tmpdir(), name), { recursive: true, force: true }).catch(() => undefined);
}
