import { createHash } from 'node:crypto';
import type { CommittedFile } from '../../storage/committed.js';
import { isS3 } from '../../storage/locations.js';
import type { ObjectStore } from '../../storage/store.js';

const HASHED_AT_ONCE = 4 << 20;
const HASH_LENGTH = 22;

/**
 * What tells a file from a later one of the same name. On S3 that is its ETag. A local version is only a size and a
 * time, which a copy or a checkout changes, so a hash of the content goes with it.
 */
export async function markOf(store: ObjectStore, file: CommittedFile): Promise<string> {
  // Publishing may give a staged file another version. Its name is never used again, so its size will do.
  if (file.location !== file.path) return `size:${file.size}`;
  if (isS3(file.path)) return file.version;
  const hash = createHash('sha256');
  for (let start = 0; start < file.size; start += HASHED_AT_ONCE) {
    hash.update(await store.readRange(file, { start, end: start + HASHED_AT_ONCE }));
  }
  return `${file.version} ${hash.digest('base64url').slice(0, HASH_LENGTH)}`;
}

/** Whether `file` is the one that was marked, as far as its listing can tell. */
export function isListedAs(mark: string, file: CommittedFile): boolean {
  return mark.split(' ')[0] === file.version || mark === `size:${file.size}`;
}

export function haveSameContent(a: string, b: string): boolean {
  return (a.split(' ')[1] ?? a) === (b.split(' ')[1] ?? b);
}
