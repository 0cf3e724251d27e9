import { type BigIntStats, statSync } from 'node:fs';
import { readdir, realpath, rmdir } from 'node:fs/promises';
import { MasticError } from '../../transforms/errors.js';
import { codeOf } from '../errors.js';
import { baseName, byLocation, joinLocation, parentOf } from '../locations.js';
import { LINK_VERSION, type ListOptions, type ObjectInfo } from '../store.js';
import { fileError, ignoreMissing, isMissing } from './errors.js';

/** Starts the name of a file that is still being written. */
export const TEMPORARY_PREFIX = '.mastic-partial-';

export function describeFile(location: string, stats: BigIntStats): ObjectInfo {
  // Neither the inode nor ctime: a rename, a chmod or `cp -a` of a whole lake must not look like new content.
  const version = `${stats.size}-${stats.mtimeNs}`;
  return { location, size: Number(stats.size), version, modifiedMs: Number(stats.mtimeMs) };
}

/** Synchronous, because a trip through the thread pool costs several times the call itself. */
export function statIfPresent(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (isMissing(error) || codeOf(error) === 'ELOOP') return undefined;
    throw fileError(error, 'read', path);
  }
}

export async function walk(
  root: string,
  { followLinks = true, unfinished = false }: ListOptions,
): Promise<ObjectInfo[]> {
  const found: ObjectInfo[] = [];

  /** `trail` holds the real paths of `folder` and of the folders that led to it, nearest first. */
  async function visit(folder: string, trail: readonly string[]): Promise<void> {
    const entries = await readdir(folder, { withFileTypes: true }).catch((error) => {
      if (isMissing(error) || (folder !== root && codeOf(error) === 'EACCES' && holdsNoData(folder))) return [];
      throw fileError(error, 'list', folder);
    });
    const children: { path: string; isLink: boolean }[] = [];
    for (const entry of entries) {
      if (!unfinished && entry.name.startsWith(TEMPORARY_PREFIX)) continue;
      const path = joinLocation(folder, entry.name);
      const isLink = entry.isSymbolicLink();
      if (isLink && !followLinks) {
        found.push({ location: path, size: 0, version: LINK_VERSION, modifiedMs: 0 });
        continue;
      }
      const stats = statIfPresent(path);
      if (stats?.isFile()) found.push(describeFile(path, stats));
      else if (stats?.isDirectory()) children.push({ path, isLink });
      else if (stats === undefined && isLink && !holdsNoData(path)) throw brokenLink(path);
    }
    await Promise.all(
      children.map(async ({ path, isLink }) => {
        const real = isLink ? await realPathOf(path) : joinLocation(trail[0], baseName(path));
        if (!trail.includes(real)) await visit(path, [real, ...trail]);
      }),
    );
  }

  await visit(root, [await realPathOf(root)]);
  return found.sort(byLocation);
}

/** `path` with its symbolic links resolved, as far as it exists. */
export async function realPathOf(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if (!isMissing(error)) throw fileError(error, 'read', path);
    return joinLocation(await realPathOf(parentOf(path)), baseName(path));
  }
}

export async function pruneEmptyFolders(folder: string): Promise<void> {
  const entries = (await readdir(folder, { withFileTypes: true }).catch(ignoreMissing)) ?? [];
  const folders = entries.filter((entry) => entry.isDirectory());
  await Promise.all(folders.map(({ name }) => pruneEmptyFolders(joinLocation(folder, name))));
  // Refused for a folder that holds anything, which is the check we want.
  if (folders.length === entries.length) await rmdir(folder).catch(() => undefined);
}

function holdsNoData(path: string): boolean {
  return /^([._]|lost\+found$)/.test(baseName(path));
}

function brokenLink(path: string): MasticError {
  return new MasticError({
    code: 'PATH_NOT_FOUND',
    message: `${path} is a symbolic link to something that does not exist`,
    hint: 'Restore what it points to, or remove the link.',
  });
}
