/** A document as a PDF. It has its fonts in it, so it looks the same anywhere. */
import { createRequire } from 'node:module';
import { buffer } from 'node:stream/consumers';
import { largest, sum } from '../numeric/arrays.js';
import { INK, type Block, type Cell, type Document } from '../verification/document.js';
import { PICTURE, type Picture } from '../verification/picture.js';

type Pdf = PDFKit.PDFDocument;

/** In points. */
const SIZE = { margin: 40, title: 16, heading: 11, text: 8, gap: 6, padding: 3 };
/** A heading keeps this much of what follows on its sheet. */
const KEPT_POINTS = 60;

const fontPath = (name: string): string => createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`);
const widthOf = (pdf: Pdf): number => pdf.page.width - 2 * SIZE.margin;

/** A letter that the font lacks is written as its number, so that two serial numbers never print alike. */
function printable(pdf: Pdf, text: string): string {
  const { font } = (pdf as unknown as { _font: { font: { hasGlyphForCodePoint(code: number): boolean } } })._font;
  return text.replace(/[^\n -~]/gu, (letter) => {
    const code = letter.codePointAt(0)!;
    return font.hasGlyphForCodePoint(code) ? letter : `[U+${code.toString(16).toUpperCase().padStart(4, '0')}]`;
  });
}

/** Gives whether it began a new sheet. */
function makeRoom(pdf: Pdf, points: number): boolean {
  const isFull = pdf.y + points > pdf.page.height - SIZE.margin;
  if (isFull) pdf.addPage();
  return isFull;
}

function write(pdf: Pdf, text: string, size: number, font = 'plain'): void {
  pdf.font(font).fontSize(size).fillColor(INK.text);
  pdf.text(printable(pdf, text), SIZE.margin, pdf.y, { width: widthOf(pdf) }).moveDown(0.3);
}

function drawTable(pdf: Pdf, { heading, rows }: Extract<Block, { kind: 'table' }>): void {
  pdf.font('bold').fontSize(SIZE.text);
  const textOf = (cell: Cell): string =>
    printable(pdf, typeof cell === 'string' ? cell : `${cell.word} ${cell.rest ?? ''}`.trim());
  const all = heading ? [heading, ...rows] : rows;
  // Narrow columns get what they need, and the wide ones share the rest.
  const needs = all[0].map((_, c) => SIZE.gap + 1 + largest(all.map((row) => pdf.widthOfString(textOf(row[c])))));
  let most = widthOf(pdf);
  while (sum(needs.map((need) => Math.min(need, most))) > widthOf(pdf)) most *= 0.97;
  const shares = needs.map((need) => Math.min(need, most));
  const widths = shares.map((share) => (share * widthOf(pdf)) / sum(shares));
  // The library's own tables load the font anew for each cell, which takes seconds.
  const drawRow = (row: readonly Cell[]): void => {
    const cells = row.map((cell, c) => ({
      text: textOf(cell),
      font: row === heading || (!heading && c === 0) || typeof cell !== 'string' ? 'bold' : 'plain',
      ink: typeof cell === 'string' ? INK.text : cell.isGood ? INK.good : INK.bad,
      box: { width: widths[c] - SIZE.gap },
    }));
    const height = SIZE.padding + largest(cells.map(({ text, font, box }) => pdf.font(font).heightOfString(text, box)));
    if (makeRoom(pdf, height) && heading && row !== heading) drawRow(heading);
    const top = pdf.y;
    cells.forEach(({ text, font, ink, box }, c) =>
      pdf
        .font(font)
        .fillColor(ink)
        .text(text, SIZE.margin + sum(widths.slice(0, c)), top + SIZE.padding / 2, box),
    );
    pdf.y = top + height;
    pdf
      .moveTo(SIZE.margin, pdf.y)
      .lineTo(SIZE.margin + widthOf(pdf), pdf.y)
      .lineWidth(0.5)
      .stroke(INK.rule);
  };
  all.forEach(drawRow);
  pdf.y += SIZE.gap;
}

function drawPicture(pdf: Pdf, { shapes }: Picture): void {
  const scale = widthOf(pdf) / PICTURE.width;
  makeRoom(pdf, scale * PICTURE.height);
  const top = pdf.y;
  pdf.save().translate(SIZE.margin, top).scale(scale);
  for (const shape of shapes) {
    if ('text' in shape) {
      pdf.font(shape.isTitle ? 'bold' : 'plain').fontSize(shape.isTitle ? PICTURE.title : PICTURE.text);
      const text = printable(pdf, shape.text);
      const back = pdf.widthOfString(text) * { start: 0, middle: 0.5, end: 1 }[shape.anchor ?? 'start'];
      pdf.fillColor(INK.text).text(text, shape.x - back, shape.y, { baseline: 'alphabetic', lineBreak: false });
      continue;
    }
    if (shape.dash) pdf.dash(shape.dash[0], { space: shape.dash[1] });
    else pdf.undash();
    shape.points.forEach(([x, y], k) => (k === 0 ? pdf.moveTo(x, y) : pdf.lineTo(x, y)));
    pdf.lineCap(shape.role === 'limit' ? 'square' : 'butt').lineJoin('round');
    pdf.lineWidth(shape.width ?? 1).stroke(shape.colour);
  }
  pdf.restore().y = top + scale * PICTURE.height;
}

function draw(pdf: Pdf, block: Block, next: Block | undefined): void {
  switch (block.kind) {
    case 'title': {
      const { mark, text } = block;
      const top = pdf.y;
      pdf.font('bold').fontSize(SIZE.title);
      if (mark) pdf.fillColor(mark.isGood ? INK.good : INK.bad).text(mark.word, SIZE.margin, top, { align: 'right' });
      pdf.y = top;
      return write(pdf, text, SIZE.title, 'bold');
    }
    case 'heading':
      pdf.y += SIZE.gap;
      makeRoom(pdf, KEPT_POINTS + (next?.kind === 'picture' ? (widthOf(pdf) * PICTURE.height) / PICTURE.width : 0));
      return write(pdf, block.text, SIZE.heading, 'bold');
    case 'text':
      return write(pdf, block.text, SIZE.text);
    case 'list':
      return block.items.forEach((item) => write(pdf, `• ${item}`, SIZE.text));
    case 'table':
      return drawTable(pdf, block);
    case 'picture':
      return drawPicture(pdf, block.picture);
  }
}

export async function documentPdf({ title, parts }: Document): Promise<Buffer> {
  const { default: PdfDocument } = await import('pdfkit');
  const pdf = new PdfDocument({ size: 'A4', margin: SIZE.margin, autoFirstPage: false, info: { Title: title } });
  pdf.registerFont('plain', fontPath('DejaVuSans')).registerFont('bold', fontPath('DejaVuSans-Bold'));
  for (const blocks of parts) {
    pdf.addPage();
    blocks.forEach((block, k) => draw(pdf, block, blocks[k + 1]));
  }
  pdf.end();
  return buffer(pdf);
}
