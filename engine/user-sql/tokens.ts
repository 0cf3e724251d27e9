/** A comment, a string, a quoted name, a parameter, a word, space, or one other character. */
const TOKEN =
  /--[^\n]*|\/\*[\s\S]*?\*\/|[eE]'(?:[^'\\]|\\[\s\S]|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|(\$(?:[A-Za-z_]\w*)?\$)[\s\S]*?\1|[$?]\w+|[\p{L}\p{N}_][\p{L}\p{N}_$]*|\s+|[\s\S]/gu;

/** Cuts DuckDB's SQL into pieces that join up to it again, so that names can be replaced without touching strings. */
export const tokenize = (sql: string): string[] => sql.match(TOKEN) ?? [];

export const isBlank = (token: string): boolean => /^(\s|--|\/\*)/.test(token);

/** The index of the first token after `index` that is not space or a comment. */
export function nextToken(tokens: readonly string[], index: number): number {
  let next = index + 1;
  while (next < tokens.length && isBlank(tokens[next])) next++;
  return next;
}

/** The arguments of the call whose bracket opens at `open`, and the index of the bracket that closes it. */
export function callArguments(tokens: readonly string[], open: number): { args: string[][]; close: number } {
  const args: string[][] = [[]];
  let depth = 0;
  let close = open + 1;
  for (; close < tokens.length && (depth > 0 || tokens[close] !== ')'); close++) {
    const token = tokens[close];
    if (['(', '[', '{'].includes(token)) depth++;
    if ([')', ']', '}'].includes(token)) depth--;
    if (depth === 0 && token === ',') args.push([]);
    else args[args.length - 1].push(token);
  }
  return { args: args.length === 1 && args[0].every(isBlank) ? [] : args, close };
}
