// The cases in cases/*.txt, the tables that they run on, and Spark's recorded answers. docs/functions.md has the format.
import { readdirSync, readFileSync } from 'node:fs';
import { parseFields } from '#dist/transforms/type-names.js';
import { dateFromMicros, microsOf } from '#dist/transforms/values.js';

export interface Answer {
  columns?: [name: string, type: string][];
  rows?: unknown[][];
  value?: unknown;
  error?: string;
}

export interface Case {
  file: string;
  section: string;
  code: string;
  /** `python`, `differs`, `gives` and `type`, from the indented lines below the case. */
  notes: Record<string, string>;
  recorded: Answer | undefined;
}

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

function casesOf(file: string): Case[] {
  const answers = JSON.parse(read(`recorded/${file}.json`));
  const cases: Case[] = [];
  let section = '';
  for (const line of read(`cases/${file}.txt`).split('\n')) {
    const note = /^ {2}(\w+): (.*)/.exec(line);
    if (note) cases[cases.length - 1].notes[note[1]] = note[2];
    else if (line.startsWith('[')) section = line;
    else if (/^[^ #]/.test(line))
      cases.push({ file, section, code: line, notes: {}, recorded: answers[`${section} ${line}`] });
  }
  return cases;
}

export const CASES = readdirSync(new URL('cases', import.meta.url)).flatMap((name) =>
  casesOf(name.replace('.txt', '')),
);

function fromJson(value, type) {
  if (value === null) return null;
  if (type.kind === 'timestamp') return timestampOf(value);
  if (type.kind === 'map') return new Map(Object.entries(value));
  if (type.kind === 'float') return Math.fround(value);
  return type.kind === 'double' ? Number(value) : value;
}

function timestampOf(text: string): Date {
  const [, seconds, fraction = ''] = /^([^.]*)(?:\.(\d+))?Z$/.exec(text) as RegExpExecArray;
  return dateFromMicros(BigInt(Date.parse(`${seconds}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0')));
}

/** Each table of tables.json, as a frame. */
export function loadTables(ctx) {
  const tables = Object.entries<{ schema: string; rows: unknown[][] }>(JSON.parse(read('tables.json')));
  return Object.fromEntries(
    tables.map(([name, { schema, rows }]) => {
      const fields = parseFields(schema);
      const records = rows.map((row) =>
        Object.fromEntries(fields.map(({ name, type }, at) => [name, fromJson(row[at], type)])),
      );
      return [name, ctx.fromRows(records, { schema })];
    }),
  );
}

/** A value as JSON, in the form that `plain` in record.py gives. */
export function plain(value: unknown): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof Date) return `${microsOf(value)} us`;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (value instanceof Map) return [...value].sort(([a], [b]) => (String(a) < String(b) ? -1 : 1)).map(plain);
  return Object.values(value).map(plain);
}
