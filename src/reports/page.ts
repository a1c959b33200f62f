export interface Figure {
  /** Of its SVG file. */
  name: string;
  title: string;
  caption: string;
  svg: string;
}

export interface Table {
  title: string;
  caption: string;
  header: string[];
  rows: string[][];
  /** The first columns name a row, and the others hold figures. */
  labelColumns: number;
}

/** What a report says, before it is laid out. All but `svg` is plain text. */
export interface Page<Section = Figure | Table> {
  title: string;
  subtitle?: string;
  /** What a reader must know before trusting the rest. */
  notices: string[];
  facts: [label: string, value: string][];
  sections: Section[];
}

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 920px; margin: 0 auto; padding: 24px 16px }
h1 { font-size: 1.7em; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 1.15em; margin: 2em 0 0.2em; overflow-wrap: anywhere }
p { margin: 0.2em 0 0.8em; color: #4b5563; overflow-wrap: anywhere }
.notice { color: #6b3a00; background: #fff4df; border-left: 4px solid #e69f00; padding: 8px 12px }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 18px }
dt { color: #4b5563 }
dd { margin: 0; overflow-wrap: anywhere }
.wide { overflow-x: auto }
svg { display: block; min-width: 320px }
table { border-collapse: collapse; font-size: 0.93em; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; border-bottom: 1px solid #dde1e6; text-align: left }
.figure { text-align: right }
td.figure { white-space: nowrap }
@media print { section { break-inside: avoid } }`;

/** Also drops the control characters that XML forbids. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`).replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

const tag = (name: string, text: string, className?: string): string =>
  `<${name}${className ? ` class="${className}"` : ''}>${escapeMarkup(text)}</${name}>`;

function tableHtml({ header, rows, labelColumns }: Table): string {
  const row = (name: string, cells: string[]): string =>
    `<tr>${cells.map((cell, column) => tag(name, cell, column < labelColumns ? undefined : 'figure')).join('')}</tr>`;
  return `<table><thead>${row('th', header)}</thead><tbody>${rows.map((cells) => row('td', cells)).join('\n')}</tbody></table>`;
}

function sectionHtml(section: Figure | Table): string {
  const body = 'svg' in section ? section.svg : tableHtml(section);
  return `<section>${tag('h2', section.title)}${tag('p', section.caption)}<div class="wide">${body}</div></section>`;
}

/** One file that loads nothing and runs nothing. */
export function pageHtml({ title, subtitle, notices, facts, sections }: Page): string {
  return [
    '<!doctype html><html lang="en"><head><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    `${tag('title', title)}<style>${STYLE}</style></head><body>`,
    tag('h1', title),
    subtitle ? tag('p', subtitle) : '',
    ...notices.map((notice) => tag('p', notice, 'notice')),
    `<dl>${facts.map(([label, value]) => tag('dt', label) + tag('dd', value)).join('')}</dl>`,
    ...sections.map(sectionHtml),
    '</body></html>\n',
  ].join('\n');
}
