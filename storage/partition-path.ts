/** What Spark and Hive write for a null. */
export const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';
const RESERVED = '"#%\'*/:=?\\{[]^\u007f';

/**
 * The name of a partition's folder, escaped as Spark does it: `day=2024-01-01`, `at=10%3A30`.
 * As in Spark, an empty text is written as a null.
 */
export function partitionFolder(key: string, text: string | null): string {
  // A leading dot would hide the folder, and a value that spells the null marker would read back as null.
  const name = escapeName(key).replace(/^\./, escapeCharacter);
  if (text === null || text === '') return `${name}=${NULL_PARTITION}`;
  return `${name}=${text === NULL_PARTITION ? text.replace('_', escapeCharacter) : escapeName(text)}`;
}

/** The inverse of `partitionFolder`. Undefined for a folder that is not named `key=value`. */
export function parsePartitionFolder(folder: string): { key: string; text: string | null } | undefined {
  if (!isPartitionFolder(folder)) return undefined;
  const equals = folder.indexOf('=');
  const value = folder.slice(equals + 1);
  return { key: unescapeName(folder.slice(0, equals)), text: value === NULL_PARTITION ? null : unescapeName(value) };
}

export const isPartitionFolder = (folder: string): boolean => folder.indexOf('=') > 0;

function escapeName(text: string): string {
  return Array.from(text, (character) =>
    character < ' ' || RESERVED.includes(character) ? escapeCharacter(character) : character,
  ).join('');
}

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/** Spark escapes only ASCII, but Arrow and DuckDB also escape the UTF-8 bytes of other characters. */
function unescapeName(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return Buffer.from(escapes.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}
