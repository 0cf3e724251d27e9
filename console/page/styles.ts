import { Html } from './html.js';

/** The look of reports and of the console. It is text in a module, so that a bundled job carries it. */
export const STYLES = new Html(`
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --text: #18212f; --soft: #5b6678; --line: #e1e5eb;
  --wash: #f0f2f5; --edge: #a3adbd; --accent: #0b7268; --good: #17743a; --bad: #bb2525; --warn: #915c00; --busy: #1d5ed6;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace }
@media (prefers-color-scheme: dark) { :root { --page: #0f141b; --card: #171e28; --text: #e5eaf1; --soft: #98a4b5;
  --line: #2a3442; --wash: #202936; --edge: #5a687c; --accent: #4fd1c1; --good: #5bd086; --bad: #ff8a8a; --warn: #edbb5a; --busy: #7fb0ff } }
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--text);
  font: 14px/1.5 Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; font-variant-ligatures: none }
a { color: var(--accent); text-decoration: none }
a:hover { text-decoration: underline }
:focus-visible { outline: 2px solid var(--busy); outline-offset: 2px; border-radius: 4px }
main:focus-visible { outline: 0 }
code, pre, .mono { font-family: var(--mono); font-size: 12.5px }
code { background: var(--wash); padding: 2px 6px; border-radius: 4px }
small, .soft { color: var(--soft); font-weight: 400 }
.top { background: var(--card); border-bottom: 1px solid var(--line) }
.top > div, main { max-width: 1240px; margin: 0 auto; padding: 0 24px }
.top > div { display: flex; flex-wrap: wrap; align-items: center; gap: 0 28px; min-height: 52px }
.brand { display: flex; align-items: center; gap: 6px; font-weight: 650; font-size: 16px; color: var(--text) }
.brand svg { color: #e0a526 }
main { padding-top: 28px; padding-bottom: 64px }
h1 { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 12px; margin: 0; font-size: 24px; letter-spacing: -.02em; overflow-wrap: anywhere }
h2 { margin: 32px 0 10px; font-size: 16px; overflow-wrap: anywhere }
h2 small, h3 small { margin-left: 6px; font-size: 13px }
h3 { margin: 22px 0 8px; font-size: 14px }
.lead { margin: 4px 0 20px; color: var(--soft) }
.card { min-width: 0; margin: 0; background: var(--card); border: 1px solid var(--line); border-radius: 10px }
.card > .scroll { border-radius: 10px }
.scroll { overflow: auto }
.badge { padding: 1px 9px; border-radius: 99px; font-size: 12px; font-weight: 600; letter-spacing: 0; white-space: nowrap;
  color: var(--tone, var(--soft)); background: color-mix(in srgb, var(--tone, var(--soft)) 13%, transparent) }
.succeeded { --tone: var(--good) } .running { --tone: var(--busy) }
.failed, .timeout, .error { --tone: var(--bad) } .stopped, .lost, .warn { --tone: var(--warn) }
.tiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(180px, 1fr)); gap: 12px; margin: 0 }
.tiles > div { padding: 12px 16px; background: var(--card); border: 1px solid var(--line); border-radius: 10px; overflow-wrap: anywhere }
dt { color: var(--soft); font-size: 13px } dd { margin: 0 }
.tiles dd { font-size: 21px; font-weight: 600; letter-spacing: -.02em }
.facts { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 6px 28px; align-items: baseline; align-content: start; padding: 14px 16px; overflow-wrap: anywhere }
.notice { margin: 12px 0; padding: 10px 16px; border-left: 3px solid var(--tone); border-radius: 6px; overflow-wrap: anywhere;
  background: color-mix(in srgb, var(--tone) 8%, var(--card)) }
.notice p { margin: 2px 0; white-space: pre-wrap }
.empty { padding: 40px 24px; text-align: center; color: var(--soft) } .empty p { margin: 6px } .empty strong { color: var(--text) }
table { width: 100%; border-collapse: collapse; font-size: 13px }
th, td { padding: 8px 14px; text-align: left; white-space: nowrap; vertical-align: baseline }
th { color: var(--soft); font-weight: 550; font-size: 12px } th small { display: block }
td { border-top: 1px solid var(--line) }
td.wrap { white-space: pre-wrap; overflow-wrap: anywhere; min-width: 180px }
.number { text-align: right; font-variant-numeric: tabular-nums }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 0 16px } .pair > * { min-width: 0 }
.pair .scroll { max-height: 350px }
.graph { display: block; margin: 0 auto; height: auto; font-size: 12px; fill: var(--soft) }
.graph .edge { fill: none; stroke: var(--edge); stroke-width: 1.5 }
.graph rect { fill: var(--card); stroke: var(--edge) }
.graph .running rect, .graph .failed rect { stroke: var(--tone); stroke-width: 2 }
.graph .waiting rect, .graph .skipped rect { stroke-dasharray: 4 3; fill: var(--wash) }
.graph circle { fill: var(--tone, var(--edge)) }
.graph .name { font-size: 14px; font-weight: 600; fill: var(--text) }
.figures { display: grid; grid-auto-flow: dense; grid-template-columns: repeat(auto-fill, minmax(min(350px, 100%), 1fr)); gap: 14px; margin-bottom: 14px }
figure.card { display: flex; flex-direction: column; padding: 14px 16px 10px } figure.wide { grid-column: 1 / -1 }
@media (min-width: 780px) { figure.double { grid-column: span 2 } }
figure > [role=img] { margin: auto 0 }
figcaption { margin-bottom: 6px; font-weight: 600; overflow-wrap: anywhere } figcaption small { display: block; font-size: 12px }
figure > .scroll { max-height: 420px; margin: 0 -16px } figure.wide > .scroll { max-height: none }
figure th, figure td { padding: 5px 10px } figure tr > :first-child { padding-left: 16px } figure tr > :last-child { padding-right: 16px }
figure pre { max-height: 330px; margin: 0; overflow: auto }
.plot { display: block; width: 100%; height: auto; overflow: visible } .plot text { white-space: pre }
.legend { display: flex; flex-wrap: wrap; gap: 0 12px; margin: 0 0 4px; padding: 0; list-style: none; font-size: 12px }
.legend i { display: inline-block; width: 9px; height: 9px; margin-right: 5px; border-radius: 2px }
.profile td { vertical-align: middle } .profile svg { display: block }
.top-values { display: grid; grid-template-columns: 1fr auto; gap: 0 12px; min-width: 170px; font-size: 12px; line-height: 1.35 }
`);
