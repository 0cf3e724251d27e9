import { printable } from '../../transforms/value-text.js';

/** Markup that is safe as it stands. Anything else that enters a page is escaped. */
export class Html {
  constructor(readonly markup: string) {}
}

/** `false`, null and undefined are nothing, so that a part can be conditional. */
export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": '#39' };

/** Controls other than line ends and tabs are spelt out, so that a value cannot reorder the text around it. */
const escaped = (text: string): string =>
  text.replace(/[^\n\t]+/g, printable).replace(/[&<>"']/g, (character) => `&${ENTITIES[character]};`);

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  return content === false || content === null || content === undefined ? '' : escaped(String(content));
}

/** A template whose values are text, unless they are `Html` themselves. */
export function html(parts: TemplateStringsArray, ...values: readonly Content[]): Html {
  return new Html(parts.reduce((markup, part, at) => markup + markupOf(values[at - 1]) + part));
}
