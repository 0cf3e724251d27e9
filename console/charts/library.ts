// The build replaces this module with a bundle of itself: Plot and D3 are hundreds of files, which load slowly.
import { parseHTML } from 'linkedom/worker';

export { axisFy, barY, cell, dot, line, plot, rect, rectY, ruleX, ruleY, text, tickY } from '@observablehq/plot';

/** A document for Plot to draw into. */
export const newDocument = (): unknown => parseHTML('<!doctype html><html><body></body></html>').document;
