#include "image/audit/page/markup.h"

namespace tf::analysis {

Markup Markup::styleSheet() {
  return Markup(R"css(
:root { --ink: #1c2733; --soft: #566575; --line: #dbe1e8; --blue: #2563a8; --tone: var(--soft); --tint: #eef1f5; }
.sound { --tone: #17703f; --tint: #e9f6ee; }
.review, .warning { --tone: #8f5600; --tint: #fdf3df; }
.faults, .fault { --tone: #b3261e; --tint: #fdeceb; }
* { box-sizing: border-box; print-color-adjust: exact; }
body { margin: 0 auto; max-width: 1140px; padding: 24px; color: var(--ink); background: #f7f8fa;
       font: 15px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; }
h1 { margin: 0 0 6px; font-size: 26px; line-height: 1.2; color: var(--tone); }
h2 { margin: 34px 0 4px; font-size: 19px; break-after: avoid; }
p { margin: 0 0 10px; color: var(--soft); overflow-wrap: anywhere; }
a, summary { color: var(--blue); }
summary { margin: 12px 0; cursor: pointer; }
header { padding: 18px 22px; border-left: 6px solid var(--tone); border-radius: 8px; background: var(--tint); }
header ul { margin: 0 0 8px; padding-left: 20px; }
header p, footer p { margin: 0; font-size: 13px; }
footer { margin-top: 32px; }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; margin-top: 14px; font-size: 14px; }
nav a { text-decoration: none; }
.tiles, .cards, .panels { display: grid; gap: 12px; }
.tiles { margin-top: 14px; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); }
.cards { grid-template-columns: repeat(auto-fill, minmax(205px, 1fr)); }
.panels { grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)); }
.tiles div, figure, .scroll { margin: 0; border: 1px solid var(--line); border-radius: 8px; background: #fff; }
.tiles div, figure { padding: 10px 14px; font-size: 13px; color: var(--soft); break-inside: avoid; }
.tiles strong { display: block; font-size: 24px; color: var(--ink); }
figcaption strong { display: block; color: var(--ink); }
svg { display: block; width: 100%; margin: 0 auto; font-size: 11px; fill: var(--soft); }
.panels svg { max-width: 640px; }
svg .name { font-size: 12px; font-weight: 600; fill: var(--ink); }
svg .end { text-anchor: end; }
svg .middle { text-anchor: middle; }
svg .bar { fill: var(--blue); }
svg line { stroke: var(--line); }
svg path { fill: none; stroke: #8b9bad; stroke-width: 1.2; }
svg path.primary { stroke: var(--blue); stroke-width: 2.4; }
svg path:hover { stroke: var(--ink); stroke-width: 3; }
rect.manual { fill: #e2edfa; stroke: var(--blue); }
rect.automatic { fill: #f3f7fc; stroke: var(--blue); stroke-dasharray: 4 3; }
rect.detail { fill: #f6f7f9; stroke: #66778a; }
rect.fault { fill: var(--tint); stroke: var(--tone); stroke-width: 2; }
.cards svg { font-size: 13px; }
.scroll { max-height: 620px; margin-top: 8px; overflow: auto; }
.cue { margin-top: 4px; font-size: 13px; text-align: right; }
table { width: 100%; border-collapse: collapse; font-size: 13.5px; }
th, td { padding: 6px 12px; text-align: left; vertical-align: top; }
td { border-top: 1px solid var(--line); }
th, tfoot td { position: sticky; background: #eef1f5; font-weight: 600; white-space: nowrap; }
th { top: 0; }
tfoot td { bottom: 0; }
.figure { text-align: right; font-variant-numeric: tabular-nums; }
.figure, .short { white-space: nowrap; }
td div { min-width: 200px; white-space: pre-wrap; overflow-wrap: anywhere; }
td:last-child div { min-width: 320px; }
.tag { padding: 1px 9px; border-radius: 10px; color: var(--tone); background: var(--tint); font-weight: 600; }
@media print {
  body { padding: 0; background: none; }
  nav, summary, .cue { display: none; }
  .scroll { max-height: none; overflow: visible; }
  details::details-content { content-visibility: visible; }
}
)css");
}

}  // namespace tf::analysis
