import { aligned } from './aligned.js';
import { paint } from './terminal.js';

/** Lined-up rows under a bold header, for standard output. */
export const headedTable = (header: readonly string[], rows: readonly (readonly string[])[]): string[] =>
  aligned([header, ...rows]).map((line, index) => (index === 0 ? paint('bold', line, process.stdout) : line));
