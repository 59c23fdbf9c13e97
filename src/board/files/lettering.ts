/** Text as strokes of a pen, for a board's print. It has capitals, digits and the hyphen; all else is a space. */
import type { Point } from '../../design/board.js';
import { movedBy, type Outline } from './geometry.js';

/** Each stroke goes from key to key of a number pad, whose 1 is at the lower left. */
const GLYPHS = new Map(
  `0:71397,19 1:482,13 2:796413 3:7931,56 4:746,93 5:974631 6:971364 7:792 8:71397,46 9:647931 -:46
   A:14863,46 B:17954,5631 C:9713 D:178621 E:9713,45 F:971,45 G:971365 H:71,93,46 I:79,82,13 J:9314 K:71,943 L:713 M:17593
   N:1739 O:71397 P:17964 Q:71397,53 R:179643 S:984621 T:79,82 U:7139 V:729 W:71539 X:73,91 Y:759,52 Z:7913`
    .split(/\s+/)
    .map((glyph) => [glyph[0], glyph.slice(2).split(',')]),
);

/** As shares of the text's height. */
const LETTER = { width: 0.6, pitch: 0.95 };
export const PEN_MM = 0.15;
/** Board houses print nothing smaller. */
export const LEAST_TEXT_MM = 1;

export const textWidthMm = (text: string, heightMm: number): number =>
  ((text.length - 1) * LETTER.pitch + LETTER.width) * heightMm;

export const printable = (text: string): string =>
  [...text.normalize('NFD').replace(/\p{M}/gu, '').toUpperCase()]
    .map((letter) => (GLYPHS.has(letter) ? letter : ' '))
    .join('')
    .replace(/ +/g, ' ')
    .trim();

/** Text on the back `isMirrored`, since all layers are seen from the top. */
export function lettering(text: string, centre: Point, heightMm: number, isMirrored = false): Outline[] {
  const own = printable(text);
  return [...own].flatMap((letter, k) =>
    (GLYPHS.get(letter) ?? []).map((stroke) =>
      [...stroke].map((key) => {
        const [column, row] = [(Number(key) - 1) % 3, Math.floor((Number(key) - 1) / 3)];
        const along = (k * LETTER.pitch + (column * LETTER.width) / 2) * heightMm - textWidthMm(own, heightMm) / 2;
        return movedBy(isMirrored ? -along : along, ((row - 1) * heightMm) / 2)(centre);
      }),
    ),
  );
}
