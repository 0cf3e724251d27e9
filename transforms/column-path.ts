/** Splits `a.b` at its dots. Backticks quote a part that holds dots. Undefined if the backticks do not pair up. */
export function splitPath(path: string): string[] | undefined {
  const part = /`((?:[^`]|``)*)`(\.|$)|([^.`]*)(\.|$)/y;
  const parts: string[] = [];
  for (;;) {
    const match = part.exec(path);
    if (!match) return undefined;
    parts.push(match[1]?.replaceAll('``', '`') ?? match[3]);
    if ((match[2] ?? match[4]) === '') return parts;
  }
}

/** The items called `name`: those spelt exactly so if there are any, else those that differ only in case. */
export function withName<T extends { readonly name: string }>(items: readonly T[], name: string): T[] {
  const exact = items.filter((item) => item.name === name);
  if (exact.length > 0) return exact;
  const lower = name.toLowerCase();
  return items.filter((item) => item.name.toLowerCase() === lower);
}
