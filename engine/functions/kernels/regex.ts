import { checkGroup, type JavaRegex, javaRegex, replacementParts } from '../../../transforms/java-regex.js';
import type { Value } from '../../../transforms/values.js';
import type { Kernel } from './kernel.js';

const MOST_CACHED = 1000;

function withRegex(code: (text: string, regex: JavaRegex, ...rest: never[]) => Value): Kernel {
  return {
    create() {
      const cache = new Map<string, JavaRegex>();
      return (text: string, pattern: string, ...rest: never[]) => {
        if (cache.size > MOST_CACHED) cache.clear();
        const regex = cache.get(pattern) ?? javaRegex(pattern);
        cache.set(pattern, regex);
        return code(text, regex, ...rest);
      };
    },
  };
}

function groups(text: string, regex: JavaRegex, group: number): string[] {
  checkGroup(regex, group);
  return Array.from(text.matchAll(regex.javascript), (match) => match[group] ?? '');
}

function replace(text: string, regex: JavaRegex, replacement: string): string {
  const parts = replacementParts(replacement).map((part) => {
    if (typeof part === 'string') return part.replaceAll('$', '$$$$');
    if (typeof part !== 'number') return `$<${part[0]}>`;
    checkGroup(regex, part);
    return part === 0 ? '$&' : `$0${part}`;
  });
  return text.replace(regex.javascript, parts.join(''));
}

function split(text: string, regex: JavaRegex, limit: number): string[] {
  const pieces: string[] = [];
  let from = 0;
  for (const { 0: match, index } of text.matchAll(regex.javascript)) {
    if (pieces.length === limit - 1) break;
    const isAtEdge = index === 0 || (index === text.length && regex.javascript.source === '(?:)');
    if (match === '' && isAtEdge) continue;
    pieces.push(text.slice(from, index));
    from = index + match.length;
  }
  return [...pieces, text.slice(from)];
}

/** For patterns that RE2 cannot run, and those that differ from row to row. */
export const REGEX_KERNELS = {
  rlike: withRegex((text, regex) => text.search(regex.javascript) >= 0),
  regexp_extract: withRegex((text, regex, group: number) => groups(text, regex, group)[0] ?? ''),
  regexp_extract_all: withRegex(groups),
  regexp_replace: withRegex(replace),
  split: withRegex(split),
};
