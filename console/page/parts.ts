import { type Content, type Html, html } from './html.js';
import { STYLES } from './styles.js';

const MARK = html`<svg viewBox="0 0 24 24" width="22" height="22" aria-hidden="true"><path fill="currentColor" d="M12 1.5c4.6 5.4 7.5 9.2 7.5 13.2a7.5 7.5 0 0 1-15 0c0-4 2.9-7.8 7.5-13.2z"/></svg>`;
export const BRAND = html`${MARK}<span>Mastic</span>`;

/** A whole page, which loads nothing unless `head` does. */
export function page(title: string, body: Html, head?: Html): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Mastic</title><link rel="icon" href="data:,"><style>${STYLES}</style>${head}</head>
<body>${body}</body></html>
`.markup;
}

export const section = (title: Content, body: Content, note?: Content): Html =>
  html`<section><h2>${title}${note ? html` <small>${note}</small>` : ''}</h2>${body}</section>`;

export const stateBadge = (state: string): Html =>
  html`<span class="badge ${state.toLowerCase()}">${state[0]}${state.slice(1).toLowerCase()}</span>`;

/** Large figures, each under its name. */
export const tiles = (figures: readonly (readonly [name: Content, value: Content])[]): Html =>
  html`<dl class="tiles">${figures.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;

/** Names and values, a pair to a line. */
export const facts = (pairs: readonly (readonly [name: Content, value: Content])[]): Html =>
  html`<dl class="card facts">${pairs.map(([name, value]) => html`<dt>${name}</dt><dd>${value}</dd>`)}</dl>`;

export const emptyState = (what: Content, advice?: Content): Html =>
  html`<div class="card empty"><p><strong>${what}</strong></p>${advice && html`<p>${advice}</p>`}</div>`;

export const failure = ({ message, hint }: { message: string; hint?: string }, place?: string): Html =>
  html`<div class="notice failed" role="alert"><p><strong>${message}</strong></p>${place && html`<p class="mono">${place}</p>`}${hint && html`<p>${hint}</p>`}</div>`;

export interface Heading {
  readonly name: Content;
  /** `number` aligns right, and `wrap` lets long text take several lines. */
  readonly style?: 'number' | 'wrap' | 'mono' | 'mono wrap';
}

/** It can take the focus, so that a wide one scrolls by keyboard. */
export function table(headings: readonly (string | Heading)[], rows: readonly (readonly Content[])[]): Html {
  const columns = headings.map((heading): Heading => (typeof heading === 'string' ? { name: heading } : heading));
  const head = columns.map(
    ({ name, style }) => html`<th scope="col" class="${style === 'number' && style}">${name}</th>`,
  );
  const body = rows.map(
    (row) => html`<tr>${row.map((cell, at) => html`<td class="${columns[at].style}">${cell}</td>`)}</tr>`,
  );
  return html`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export const tableCard: typeof table = (headings, rows) => html`<div class="card">${table(headings, rows)}</div>`;

export const numbers = (name: Content): Heading => ({ name, style: 'number' });
