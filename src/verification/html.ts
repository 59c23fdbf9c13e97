/** A document as one HTML file that needs nothing else, and a picture as SVG. */
import { INK, type Block, type Cell, type Document } from './document.js';
import { Markup, markup } from './markup.js';
import { PICTURE, type Picture, type Shape } from './picture.js';

const STYLE = new Markup(`
body { font: 13px/1.4 system-ui, sans-serif; color: ${INK.text}; max-width: 190mm; margin: 8mm auto; }
h1 { font-size: 20px; margin: 0 0 8px; overflow-wrap: anywhere; } h2 { font-size: 15px; margin: 16px 0 4px; break-after: avoid; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 1px 8px 1px 0; border-bottom: 1px solid ${INK.rule}; overflow-wrap: break-word; }
tbody th { white-space: nowrap; } tbody th + td, li { overflow-wrap: anywhere; }
tr, svg { break-inside: avoid; } article + article { break-before: page; margin-top: 32px; } li { white-space: pre-wrap; }
.verdict { float: right; border: 2px solid; padding: 0 10px; } .pass { color: ${INK.good}; } .fail { color: ${INK.bad}; }
@page { margin: 14mm; }`);

function shapeSvg(shape: Shape): Markup {
  if ('text' in shape)
    return markup`<text x="${shape.x}" y="${shape.y}" text-anchor="${shape.anchor ?? 'start'}"${shape.isTitle && markup` font-size="${PICTURE.title}" font-weight="bold"`}>${shape.text}</text>`;
  const stroke = markup`fill="none" stroke="${shape.colour}" stroke-width="${shape.width ?? 1}" stroke-dasharray="${shape.dash?.join(' ') ?? 'none'}"`;
  const points = shape.points.join(' ');
  if (shape.role === 'curve') return markup`<polyline points="${points}" ${stroke}/>`;
  return markup`<path${shape.role === 'limit' && markup` class="limit" stroke-linecap="square"`} d="M${points}" ${stroke}/>`;
}

export function pictureSvg({ title, shapes }: Picture): Markup {
  const { width, height, text } = PICTURE;
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}" font-family="sans-serif" font-size="${text}">
<rect width="${width}" height="${height}" fill="#fff"/>${shapes.map(shapeSvg)}
</svg>`;
}

const cellHtml = (cell: Cell): Markup | string =>
  typeof cell === 'string' ? cell : markup`<b class="${cell.isGood ? 'pass' : 'fail'}">${cell.word}</b> ${cell.rest}`;

function blockHtml(block: Block): Markup {
  switch (block.kind) {
    case 'title': {
      const { mark, text } = block;
      return markup`<h1>${mark && markup`<span class="verdict ${mark.isGood ? 'pass' : 'fail'}">${mark.word}</span>`}${text}</h1>`;
    }
    case 'heading':
      return markup`<h2>${block.text}</h2>`;
    case 'text':
      return markup`<p>${block.text}</p>`;
    case 'list':
      return markup`<ul>${block.items.map((item) => markup`<li>${item}</li>`)}</ul>`;
    case 'picture':
      return pictureSvg(block.picture);
    case 'table': {
      const { heading, rows } = block;
      const row = (cells: readonly Cell[]): Markup =>
        markup`<tr>${cells.map((cell, c) => (heading || c > 0 ? markup`<td>${cellHtml(cell)}</td>` : markup`<th>${cellHtml(cell)}</th>`))}</tr>\n`;
      return markup`<table>${heading && markup`<thead><tr>${heading.map((cell) => markup`<th>${cell}</th>`)}</tr></thead>`}<tbody>${rows.map(row)}</tbody></table>`;
    }
  }
}

export function documentHtml({ title, parts }: Document): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>${title}</title><style>${STYLE}</style></head>
<body><main>${parts.map((blocks) => markup`<article>\n${blocks.map((block) => markup`${blockHtml(block)}\n`)}</article>`)}</main></body></html>
`.text;
}
