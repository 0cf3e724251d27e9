import { posix, resolve } from 'node:path';
import { invalidArgument, quoted } from '../transforms/errors.js';
import type { Location } from './store.js';

const S3 = 's3://';
const SCHEME = /^([a-z][a-z0-9+.-]*):\/\//i;

export function isS3(location: Location): boolean {
  return location.startsWith(S3);
}

/** Appends relative paths as they are: `..` has no special meaning. */
export function joinLocation(base: Location, ...paths: string[]): Location {
  const tail = paths.filter((path) => path !== '').join('/');
  return tail === '' ? base : withSlash(base) + tail;
}

/** The folder that holds `location`. The root of a disk or of a bucket is its own parent. */
export function parentOf(location: Location): Location {
  const slash = location.lastIndexOf('/');
  if (isS3(location) && slash < S3.length) return location;
  return location.slice(0, Math.max(slash, 1));
}

export function baseName(location: Location): string {
  return location.slice(location.lastIndexOf('/') + 1);
}

/** Whether `location` is `folder` itself or lies inside it. */
export function isUnder(location: Location, folder: Location): boolean {
  return location === folder || location.startsWith(withSlash(folder));
}

export function overlaps(a: Location, b: Location): boolean {
  return isUnder(a, b) || isUnder(b, a);
}

/** The path of `location` inside `folder`: empty for the folder itself, and all of `location` if it is outside. */
export function relativeTo(location: Location, folder: Location): string {
  if (location === folder) return '';
  return isUnder(location, folder) ? location.slice(withSlash(folder).length) : location;
}

/** Where a user's path points. A relative one starts at `base`; `s3a://` and `s3n://` become `s3://`. */
export function resolveLocation(base: Location, path: string): Location {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw invalidArgument(`${quoted(String(path))} is not a path`, 'Give a file, a folder or s3://bucket/prefix.');
  }
  const scheme = SCHEME.exec(path);
  if (scheme === null) {
    if (!isS3(base) || path.startsWith('/')) return resolve(base, path);
    const { bucket, key } = splitS3(base);
    return s3Location(`${bucket}${posix.resolve('/', key, path)}`, path);
  }
  const rest = path.slice(scheme[0].length);
  if (/^s3[an]?$/i.test(scheme[1])) return s3Location(rest, path);
  if (scheme[1].toLowerCase() === 'file' && rest.startsWith('/')) return resolve(rest);
  throw invalidArgument(`Mastic cannot open ${quoted(path)}`, 'Give a local path or s3://bucket/prefix.');
}

export function splitS3(location: Location): { bucket: string; key: string } {
  const slash = location.indexOf('/', S3.length);
  if (slash === -1) return { bucket: location.slice(S3.length), key: '' };
  return { bucket: location.slice(S3.length, slash), key: location.slice(slash + 1) };
}

export function byLocation(a: { location: Location }, b: { location: Location }): number {
  return a.location < b.location ? -1 : Number(a.location > b.location);
}

/** Any name as one path segment, which `decodeURIComponent` reads back. */
export function escapeSegment(name: string): string {
  if (name === '') throw invalidArgument('A name cannot be empty');
  const escapeCharacter = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(name).replace(/^\.|[!'()*~]/g, escapeCharacter);
}

function s3Location(bucketAndKey: string, given: string): Location {
  if (!/^[\w.-]+(\/|$)/.test(bucketAndKey)) {
    throw invalidArgument(`${quoted(given)} does not name a bucket`, 'Write it as s3://bucket/prefix.');
  }
  return S3 + bucketAndKey.replace(/\/+$/, '');
}

function withSlash(folder: Location): string {
  return folder === '/' ? folder : `${folder}/`;
}
