import { syntaxError } from './sql-errors.js';

export interface Token {
  readonly kind: 'word' | 'quotedName' | 'string' | 'number' | 'symbol' | 'end';
  /** As it was typed. */
  readonly text: string;
  /** What a keyword or a symbol is matched by: upper case, and empty for anything quoted. */
  readonly key: string;
  readonly offset: number;
  /** The text of the optimizer hints just before it. */
  readonly hints: string;
}

const BLANK = /\s+|--[^\n\r]*/y;
const FORMS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['number', /(?:\d+\.\d*|\.\d+|\d+)(?:E[+-]?\d+)?(?:BD|[LSYDF])?(?![\p{L}\p{N}_])/iuy],
  ['string', /r'[^']*'|r"[^"]*"|'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/isy],
  ['word', /[\p{L}\p{M}\p{N}_]+/uy],
  ['quotedName', /`[^`]*(?:``[^`]*)*`/y],
  ['symbol', /<=>|<>|[<>=!]=|![<>]|\|\||->|::|[^'"`]/uy],
];

/** The tokens of `text`, without blanks and comments. The last is of kind `end`. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let hints = '';
  for (let offset = 0; offset < text.length; ) {
    const skipped = matchAt(BLANK, text, offset) ?? commentAt(text, offset);
    if (skipped?.startsWith('/*+')) hints += skipped;
    const token = skipped === undefined ? tokenAt(text, offset, hints) : undefined;
    if (token) {
      tokens.push(token);
      hints = '';
    }
    offset += (token?.text ?? (skipped as string)).length;
  }
  return [...tokens, { kind: 'end', text: '', key: '', offset: text.trimEnd().length, hints }];
}

function matchAt(pattern: RegExp, text: string, offset: number): string | undefined {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0];
}

function tokenAt(source: string, offset: number, hints: string): Token {
  for (const [kind, pattern] of FORMS) {
    const text = matchAt(pattern, source, offset);
    if (text) return { kind, text, key: kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '', offset, hints };
  }
  throw syntaxError(source, offset, `This ${source[offset]} is never closed`);
}

/** Block comments nest. */
function commentAt(text: string, start: number): string | undefined {
  if (!text.startsWith('/*', start)) return undefined;
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return text.slice(start, marks.lastIndex);
  }
  throw syntaxError(text, start, 'This comment is never closed');
}
